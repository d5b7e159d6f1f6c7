import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.phrasing import MAX_UTTERANCE

FRONT_END = FrontEnd()
LONG = "We walked along the river for most of the day but we never found the old stone bridge."


def test_a_long_run_breaks_before_its_conjunction():
    (utterance,) = FRONT_END.sentences(LONG)
    assert [(w.text, w.punctuation) for w in utterance.words if w.pause] == [("day", ",")]


def test_a_transcript_gets_no_added_breaks():
    assert not any(word.pause for word in FRONT_END.transcript(LONG).words)


def test_paragraph_ends():
    utterances = list(FRONT_END.sentences("Come in. Sit down.\n\nThank you."))
    assert [utterance.ends_paragraph for utterance in utterances[:2]] == [False, True]


@given(st.lists(st.sampled_from(["dog", "ran", "and", "of", "in", "home,"]), min_size=41))
def test_pieces_are_bounded_and_lose_nothing(words):
    pieces = list(FRONT_END.sentences(" ".join(words)))
    assert [w.text for piece in pieces for w in piece.words] == [w.strip(",") for w in words]
    assert max(len(piece.words) for piece in pieces) <= MAX_UTTERANCE
    assert {piece.words[-1].punctuation for piece in pieces[:-1]} == {","}


@pytest.mark.parametrize(
    ("text", "phone"),
    [
        ("A.", "ey1"),
        ("The letter a is first.", "ey1"),
        ("Plan A failed.", "ey1"),
        ("Go from a to z.", "ey1"),
        ("A plan failed.", "ah0"),
        ("Give the letter a stamp.", "ah0"),
        ("We plan a trip.", "ah0"),
    ],
)
def test_letter_or_article(text, phone):
    assert [w.phones for w in FRONT_END.transcript(text).words if w.text == "a"] == [(phone,)]


@pytest.mark.parametrize(
    "marked",
    [
        "If you want to catch the early train to London tomorrow | you will have to leave by six.",
        "The old man who lived at the far end of the village street | had never once seen the sea.",
        "In the early hours of a cold Monday morning in January | the police raided a big house.",
        "After walking for three hours through the dark and silent forest | we saw a small hut.",
        "He picked up the heavy wooden box from the floor | and carried it up the stairs.",
    ],
)
def test_a_breath_comes_where_the_clauses_meet(marked):
    (utterance,) = FRONT_END.sentences(marked.replace("| ", ""))
    assert [i + 1 for i, w in enumerate(utterance.words) if w.pause] == [marked.split().index("|")]
