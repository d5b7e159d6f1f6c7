import pytest

from hybrid_tts.text.normalise import normalise


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("1,204,013", "one million two hundred four thousand thirteen."),
        ("-3.05 or .5", "minus three point zero five or point five."),
        ("the 22nd and 40th", "the twenty second and fortieth."),
        ("1905, 2003, 1800", "nineteen oh five, two thousand three, eighteen hundred."),
        ("the 1980s", "the nineteen eighties."),
        ("007", "zero zero seven."),
        ("$1.01 and £2 million", "one dollar one cent and two million pounds."),
        ("8% at 6:30 p.m. today", "eight percent at six thirty p m today."),
        ("Dr. Lee of Elm St. met Mrs. Day", "doctor lee of elm street met missus day."),
        ("Pens, ink, etc. Then go!", "pens, ink, et cetera. then go!"),
        ("J. R. Hill left the U.S. in May.", "j r hill left the u s in may."),
        ("naïve cafe\u0301 ﬁsh isn’t hy\u00adphen", "naive cafe fish isn't hyphen."),
        ("“Why?” she said — well-fed (twice)", "why, she said, well fed, twice."),
        ("Title\n\nhard\nwrapped?!", "title. hard wrapped?"),
    ],
)
def test_readings(written, spoken):
    assert " ".join(token.text + token.punctuation for token in normalise(written)) == spoken


def test_spans_point_at_the_source():
    text = "  “Cafe\u0301,” 21 times"
    sources = [text[slice(*token.span)] for token in normalise(text)]
    assert sources == ["Cafe\u0301", "21", "21", "times"]


def test_unspeakable_text_is_named(caplog):
    assert [token.text for token in normalise("say да now")] == ["say", "now"]
    assert "да" in caplog.text
