from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.text.english.normalise import normalise
from hybrid_tts.text.english.rules.order import read_by_rules
from hybrid_tts.text.english.rules.short_cuts import read_at

LINES = (Path(__file__).parent / "readings.txt").read_text("utf-8").splitlines()


@pytest.mark.parametrize("line", [line for line in LINES if " => " in line])
def test_readings(line):
    """Capitals in a reading are letters said by name."""
    written, spoken = line.split(" => ")
    assert " ".join(t.text.upper() if t.is_letter else t.text for t in normalise(written)) == spoken


@pytest.mark.parametrize("name", ["readings.tsv", "misreadings.tsv"])
def test_reference_readings(corpora, name):
    for line in (corpora.parent / "text" / name).read_text("utf-8").splitlines():
        _, written, accepted = line.split("\t")
        spoken = " ".join(token.text for token in normalise(written)).replace("'", "")
        assert spoken in accepted.split(" | ")


PIECES = st.sampled_from([*"AAA.., ?5$/b", "A ", ". ", "A cat", "A and", "A b ", "sq", "Dr", "com"])


@given(st.lists(PIECES, max_size=8).map("".join), st.booleans())
def test_the_short_cuts_for_a_and_punctuation_read_as_the_rules_do(text, is_british):
    for start in (index for index, sign in enumerate(text) if sign in "A.,?"):
        assert read_at(text, start, is_british) == read_by_rules(text, start, is_british)
