from pathlib import Path

import pytest

from hybrid_tts.text.english.normalise import normalise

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
