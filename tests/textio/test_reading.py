import pytest
from hypothesis import given, settings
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


# Control characters are refused, but for those of line ends, colour codes and DOS's last byte.
TEXT = st.text(st.characters(exclude_categories=["Cc", "Cs"], include_characters="\n\t\x1b\x1a"))
OPENINGS = st.sampled_from(["", "GIF89a", "%PDF-", "\x1b[0m", "+AGE-", "<meta charset=cp1250>"])
LANGUAGES = st.sampled_from(["en-us", "cs", "ru", "he", "vi", "th", "ja", "ko", "cmn"])


@settings(max_examples=300, derandomize=True)
@given(OPENINGS, TEXT, LANGUAGES, st.integers(1, 9))
def test_utf8_is_never_misread(opening, text, language, size):
    text = opening + text.replace("\ufeff", "")
    data, decoder = text.encode(), TextDecoder("input", language)
    assert decode_text(data, "input", language=language, as_given=True) == text
    pieces = [decoder.decode(data[at : at + size]) for at in range(0, len(data), size)]
    assert "".join(pieces) + decoder.decode(b"", final=True) == text


@pytest.mark.parametrize(
    ("language", "text", "encodings"),
    [
        ("en-gb", "£5", "cp1252"),
        ("fr", "café", "cp1252"),
        ("cs", "děkuji", "cp1250"),
        ("cs_CZ", "Přeji vám šťastný život.", "cp1250 iso8859-2"),
        ("pl", "Dziękuję, są świetne.", "cp1250 iso8859-2"),
        ("tr", "günaydın", "cp1254 iso8859-9"),
        ("ru", "Доброе утро", "cp1251 koi8-r"),
        ("uk", "Дякую, їжа смачна", "cp1251 koi8-u"),
        ("sr", "Хвала вам", "cp1251"),
        ("sr", "Doviđenja, laku noć", "cp1250"),
        ("el", "Καλημέρα σας", "cp1253 iso8859-7"),
        ("lt", "Ačiū, labą dieną", "cp1257"),
        ("he", "בוקר טוב", "cp1255"),
        ("ar", "صباح الخير", "cp1256"),
        ("vi", "Ca\u0309m ơn", "cp1258"),
        ("th", "สวัสดีครับ", "cp874"),
        ("ja", "今日は良い天気ですね。", "cp932 euc-jp"),
        ("ko", "안녕하세요", "cp949"),
        ("cmn", "今天天气很好。", "gbk"),
        ("yue", "今天天氣很好。", "big5"),
    ],
)
def test_the_language_gives_the_code_page(language, text, encodings):
    for encoding in [*encodings.split(), "utf-16"]:
        assert decode_text(text.encode(encoding), "input", language=language) == text


def test_a_code_page_is_found_after_much_ascii():
    text = "a|Ano.\n" * 50_000 + "b|Děkuji."
    assert decode_text(text.encode("cp1250"), "input", language="cs") == text
    decoder = TextDecoder("input", "cs")
    lines = ["\x1b[0m" + "Ano. " * 50 + "\n", "Děkuji.\n"]
    assert [decoder.decode(line.encode("cp1250")) for line in lines] == lines


@pytest.mark.parametrize(("text", "language"), [("café", "en-us"), ("Доброе утро", "ru")])
def test_mixed_encodings_are_refused_at_the_line(text, language):
    with pytest.raises(TextError, match="line 2: UTF-8 is mixed"):
        decode_text(f"{text}\nit".encode() + b"\x92s", "input", language=language)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Say 你好世界", "gbk"), ("It’s here", "shift_jis"), ("Say привет", "cp1251")],
)
def test_other_scripts_code_pages_are_refused(text, encoding):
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
