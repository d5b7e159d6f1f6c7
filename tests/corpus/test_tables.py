import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.build.corpus.transcripts import parse_table
from hybrid_tts.errors import CorpusError

ONE, TWO = "Well, it is one.", "Here are two more."


def parse(content):
    return list(parse_table(content, lambda cell: 2 * (cell.strip() in ("a1", "a2"))))


@pytest.mark.parametrize(
    "content",
    [
        f"a1|{ONE}\na2|{TWO}",
        f"a1|Well, it is 1.|{ONE}\na2|{TWO}|",
        f"{ONE}|Well, it is 1.|a1\n{TWO}|{TWO}|a2",
        f"a1|Mary Ann|{ONE}\na2|Mary Ann|{TWO}",
        f"a1|{ONE}|mary\na2|{TWO}|mary",
        f"a1,{ONE}\na2,{TWO}",
        f"{ONE},a1\n{TWO},a2",
        f'a1, "{ONE}"\na2, "{TWO}"',
        f"sep=;\nMy voice;;\n;;\nNr;Satz;Datei\n1;{ONE};a1\n;;\n2;{TWO};a2",
        f"Title\nfile\tnotes\tText\na1\tdo it all again\t{ONE}\na2\ta dog barks here\t{TWO}",
        f'"a1"|"{ONE}"\n"a2"|"{TWO}"',
    ],
)
def test_every_form_gives_the_same_entries(content):
    assert parse(content) == [("a1", ONE), ("a2", TWO)]


def test_a_first_row_without_audio_is_not_taken_for_a_header():
    assert parse(f"a0;{ONE}\na1;{TWO}") == [("a0", ONE), ("a1", TWO)]


def test_an_open_quotation_swallows_no_row():
    assert parse('a1|"He began\na2|and ended."') == [("a1", '"He began'), ("a2", 'and ended."')]


def test_padding_does_not_cut_a_sentence_at_its_comma():
    assert parse(f"a1,{ONE}\na2,{TWO},") == [("a1", ONE), ("a2", TWO)]


def test_two_columns_of_sentences_need_a_header():
    with pytest.raises(CorpusError, match="columns 2 and 3"):
        parse(f"a1;{ONE};do that all again\na2;{TWO};a dog barks loudly")


@given(
    st.lists(st.text('xy ,;|\t"\né').map(lambda text: f"Say {text}."), min_size=2, max_size=2),
    st.sampled_from(",;|\t"),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    st.sampled_from([1, -1]),
)
def test_what_a_spreadsheet_writes_is_read_back(texts, separator, quoting, order):
    rows, file = list(zip(("a1", "a2"), texts, strict=True)), io.StringIO()
    writer = csv.writer(file, delimiter=separator, quoting=quoting, lineterminator="\n")
    writer.writerows(row[::order] for row in rows)
    found = parse(file.getvalue())
    assert [(n, t.split()) for n, t in found] == [(n, t.split()) for n, t in rows]


@given(st.lists(st.sampled_from(["a1", "a2", "text", "id", "x y", "sep=", *',;|\t" \n'])))
def test_any_content_is_parsed_or_refused(pieces):
    try:
        entries = parse("".join(pieces))
    except CorpusError:
        return
    assert all(entry[0] for entry in entries if isinstance(entry, tuple))
