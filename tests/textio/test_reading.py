import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.errors import TextError
from hybrid_tts.textio.decoding import TextDecoder, decode_text, read_text_file
from hybrid_tts.textio.tables import read_batch


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_batch_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "batch.txt"
    path.write_bytes(line_end.join(["a|“Café”", " ", "b | x|y", ""]).encode(encoding))
    assert read_batch(path) == [("a", "“Café”"), ("b", "x|y")]


@pytest.mark.parametrize(
    "line", ["no bar", "A|again", "../b|x", "b\\c|x", "C:b|x", "..|x", "|x", "b|", "nul|x"]
)
def test_bad_batch_line_is_named(tmp_path, line):
    path = tmp_path / "batch.txt"
    path.write_text(f"a|fine\n\n{line}\n")
    with pytest.raises(TextError, match="line 3"):
        read_batch(path)


def test_missing_large_and_binary_files_are_refused(tmp_path):
    path = tmp_path / "text"
    with pytest.raises(TextError, match="Cannot read"):
        read_text_file(path)
    path.write_bytes(b"RIFF\x01\0\0\0")
    with pytest.raises(TextError, match="larger than 7"):
        read_text_file(path, max_bytes=7)
    with pytest.raises(TextError, match="save it as UTF-8"):
        read_text_file(path, max_bytes=8)


@given(st.binary())
def test_any_bytes_give_clean_text_or_a_text_error(data):
    try:
        text = decode_text(data, "input")
    except TextError:
        return
    assert not set(text) & set("\r\0\ufeff")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@given(size=st.integers(1, 9))
def test_pieces_decode_as_the_whole(encoding, size):
    text = "A “naïve” café\r\ncosts €5 ½, señor"
    data, decoder = text.encode(encoding), TextDecoder("input")
    pieces = [decoder.decode(data[at : at + size]) for at in range(0, len(data), size)]
    assert "".join(pieces) + decoder.decode(b"", final=True) == text


def test_a_stray_byte_spoils_nothing_else(caplog):
    assert decode_text("café\nit".encode() + b"\x92s", "input") == "café\nit’s"
    assert "line 2" in caplog.text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("It’s a café", "gbk"),
        ("Say 你好世界", "gbk"),
        ("It’s here", "shift_jis"),
        ("It’s a café", "mac_roman"),
        ("A café here", "cp850"),
        ("Say привет", "cp1251"),
    ],
)
def test_other_code_pages_are_refused(text, encoding):
    with pytest.raises(TextError, match=r"line 2.*save it as UTF-8"):
        decode_text(f"Fine.\n{text}".encode(encoding), "input")


@pytest.mark.parametrize(
    "content",
    [
        'My lines\nID|Text\na|Say "hi"\n||\n',
        '# a note\n"a"|"Say ""hi"""|\n',
        '\x1b[32ma\x1b[0m|Say "hi"\n\x1a',
        'a\tSay "hi"\n',
        'text;notes;id\n"Say ""hi""";"x;y";a\n',
        'id,text\na,Say "hi"\n',
    ],
)
def test_batch_from_a_spreadsheet_or_a_terminal(tmp_path, content):
    (tmp_path / "batch.txt").write_text(content)
    assert read_batch(tmp_path / "batch.txt") == [("a", 'Say "hi"')]
