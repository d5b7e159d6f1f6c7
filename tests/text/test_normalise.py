import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.text.english.normalise import normalise


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("1,204,013", "one million two hundred four thousand thirteen."),
        ("-3.05 or .5", "minus three point zero five or point five."),
        ("the 22nd and 40th", "the twenty second and fortieth."),
        ("1905, 2003, 1800", "nineteen oh five, two thousand three, eighteen hundred."),
        ("the 1980s", "the nineteen eighties."),
        ("007", "zero zero seven."),
        ("$1.01 and £2 million", "one dollar and one cent and two million pounds."),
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


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("an exam-\r\nple, well-\nknown", "an example, well known.¶"),
        ("# Tea\nBoil it. Pour\n- one\n- two\nDone", "tea.¶ boil it. pour.¶ one.¶ two.¶ done.¶"),
        ("1. Mix\n2. Bake", "one, mix.¶ two, bake.¶"),
        ("```python\ngo\nstop\n```", "go.¶ stop.¶"),
        ("| x | y |\n|---|:-:|\n| 1 | 2 |", "x, y.¶ one, two.¶"),
        ("> so\n> long", "so long.¶"),
        ("Try plan B. Ask J. Hill.", "try plan b. ask j hill.¶"),
        ("\ufeffze\u200bro\u202e \x1b[1;31mred\x1b[0m 5\u00a0kg", "zero red five kilograms.¶"),
        ("Ｈｉ １２！", "hi twelve!¶"),
        ("go 👩🏽\u200d🚀 on", "go on.¶"),
        (
            "At 5 p.m. Sam left Oak St. Ann stayed.",
            "at five p m. sam left oak street. ann stayed.¶",
        ),
        ("The U.S. Army, e.g. Gen. Lee", "the u s army, for example general lee.¶"),
    ],
)
def test_layout_and_sentence_ends(written, spoken):
    assert (
        " ".join(t.text + t.punctuation + "¶" * t.paragraph for t in normalise(written)) == spoken
    )


def test_spans_survive_cleaning():
    text = "# ﬁn\n\n\x1b[1m**２½**  [li\u00adnk](x) end"
    assert [text[slice(*span)] for span in dict.fromkeys(t.span for t in normalise(text))] == [
        "ﬁn", "２½", "li\u00adnk", "end",
    ]  # fmt: skip


PIECES = [
    *"0019aAIVxsm.,:/-+$%°'\"()[]#*_^@ \n½²μé٣ŉ\u00ad",
    *["12", "2020", "May", "Dr", "St", "kg", "pm", "www.", ".com", "US", "Henry ", "800", "sq "],
]


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_any_text_gives_plain_words_in_order(text):
    tokens = list(normalise(text))
    assert [t.span for t in tokens] == sorted(t.span for t in tokens)
    for token in tokens:
        assert re.fullmatch("[a-z][a-z']*", token.text)
        assert 0 <= token.span[0] < token.span[1] <= len(text)


@pytest.mark.parametrize("opening", ["", "$", "v", "1/", "0.", "+", "www.", "1e"])
def test_no_digit_of_a_huge_number_is_lost(opening):
    assert sum(t.text == "seven" for t in normalise(opening + "7" * 5000)) > 4990
