import csv
import io

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hybrid_tts.build.corpus.transcripts import parse_table
from hybrid_tts.errors import TextError
from hybrid_tts.textio.tables import format_id_list, read_batch, split_rows

IDS = ("a", "b", "c", "d")


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    path = tmp_path_factory.mktemp("lists") / "list.txt"

    def batch(content):
        path.write_text(content, "utf-8")
        return read_batch(path)

    return batch


@pytest.fixture(scope="module", params=["batch", "corpus"])
def read(request, batch):
    """Each of the two readers, which must agree."""
    if request.param == "batch":
        return batch
    return lambda content: list(parse_table(content, lambda cell: cell in IDS))


def numbered(texts):
    return list(zip(IDS, texts, strict=False))


@pytest.mark.parametrize(
    ("content", "texts"),
    [
        ("a|Hello there.|Hello there.", ["Hello there."]),
        ("a|Mr. Lee paid $5.|Mister Lee paid five dollars.", ["Mister Lee paid five dollars."]),
        ("a|Go on.|Go on.\nb|2.|Two.\nc|Stop.|", ["Go on.", "Two.", "Stop."]),
        ('a|"He began,|"He began,\nb|and ended."|and ended."', ['"He began,', 'and ended."']),
        ("a|mary|Go on.\nb|mary|Stop now.", ["Go on.", "Stop now."]),
        ("a|Go on.|Go on.,,\nb|Stop.|Stop.,,", ["Go on.", "Stop."]),
    ],
)
def test_three_columns_give_one_sentence(read, content, texts):
    assert read(content) == numbered(texts)


@pytest.mark.parametrize(
    "texts",
    [["yes or no|yes or maybe"], ["Home|Home page", "Run ls | wc"], ["2024|Report"], ["x|y|z"]],
)
def test_a_bar_in_the_text_stays(batch, texts):
    assert batch("".join(f"{name}|{text}\n" for name, text in numbered(texts))) == numbered(texts)


def test_a_header_has_a_repeated_column_spoken(batch):
    assert batch("id|text\na|Menu|Home\nb|Menu|Help") == numbered(["Menu|Home", "Menu|Help"])


@pytest.mark.parametrize(
    ("content", "texts"),
    [
        ("a|Hello there,,,", ["Hello there"]),
        ("a|Hello.;;\nb|Bye.\t\t\n;;", ["Hello.", "Bye."]),
        ("a\tHello.,,\nb\tBye.,,", ["Hello.", "Bye."]),
        ("a|Well, hello.\nb|Bye.,", ["Well, hello.", "Bye."]),
        ("a|One, two, three,,\nb|One, two,,,", ["One, two, three", "One, two"]),
        ("a|He paused,", ["He paused,"]),
        ("a|He paused,\nb|Bye.,,,", ["He paused,", "Bye."]),
        ("a|He paused,,,,\nb|Bye.,,,", ["He paused,", "Bye."]),
        ("a|Pens, ink, etc.,", ["Pens, ink, etc.,"]),
        ("a|Mr. Lee, Jr.,\nb|Bye.", ["Mr. Lee, Jr.,", "Bye."]),
        ('"a|Well, hello.",,\nb|Bye.,,', ["Well, hello.", "Bye."]),
        ('id,text,,\na,"He paused,",,', ["He paused,"]),
        ("id,text,\na,Well, hello.\nb,Bye.,", ["Well, hello.", "Bye."]),
        ('id,text,\na,Well," say ""hi"""\nb,Bye.,', ['Well, say "hi"', "Bye."]),
        ("id;text,,\na;Hello.,,", ["Hello."]),
    ],
)
def test_padding_goes_and_a_final_comma_stays(read, content, texts):
    assert read(content) == numbered(texts)


@pytest.mark.parametrize("separator", "|\t;,")
def test_a_quoted_line_break_is_one_cell(read, separator):
    text = "Well,\nthen, go\n\n# now" + "\non" * 30
    content = f'id{separator}text\na{separator}"{text}"\nb{separator}Bye.'
    assert read(content) == numbered([text, "Bye."])


def test_lines_are_counted_through_a_quoted_line_break(batch):
    with pytest.raises(TextError, match="line 3: expected"):
        batch('a|"One\ntwo"\nno bar')


def test_a_whole_chapter_fits_in_one_cell(batch):
    text = "On and on. " * 20_000 + "The end."
    assert batch(f'a|"{text}"') == [("a", text)]


def test_a_row_that_looks_like_headings_is_spoken(batch):
    assert batch("utt1|Sentence 1.") == [("utt1", "Sentence 1.")]


SENTENCES = st.lists(
    st.tuples(st.text('xy ,;|\t"'), st.sampled_from(["", "\nand so", ",\n\nso"])).map(
        lambda parts: f"Say {parts[0]}{parts[1]}."
    ),
    min_size=1,
    max_size=4,
)


@given(
    SENTENCES,
    st.sampled_from("|\t;,"),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    st.integers(0, 3),
)
def test_what_a_spreadsheet_writes_is_read_back(read, texts, separator, quoting, padding):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, quoting=quoting, lineterminator="\n")
    writer.writerows([*row, *[""] * padding] for row in [("id", "text"), *numbered(texts)])
    assert read(file.getvalue()) == numbered(texts)


@given(
    st.lists(st.text("xy ,;").map("Say {}.".format), min_size=1, max_size=4),
    st.sampled_from(",;\t"),
    st.integers(1, 4),
)
def test_padding_changes_nothing(read, texts, mark, count):
    lines = (f"{name}|{text}{mark * count}\n" for name, text in numbered(texts))
    assert read("".join(lines)) == numbered(texts)


@given(SENTENCES)
def test_a_written_list_is_read_back(batch, texts):
    assert batch(format_id_list(numbered(texts))) == numbered(texts)


@example('"| \nx "', "|")
@given(st.text('x ,;|\t"\r\n'), st.sampled_from("|\t;,"))
def test_splitting_loses_no_letter(content, separator):
    cells = [cell for row in split_rows(content, separator) for cell in row.cells]
    assert "".join(cells).count("x") == content.count("x")
