import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.errors import TextError
from hybrid_tts.text.reading import decode_text, read_batch, read_text_file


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
