"""Which message a text plays."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts import SettingsError
from hybrid_tts.compose import mode_names
from hybrid_tts.explain.explanation import explain
from hybrid_tts.speak.messages import wording
from tests.messages.conftest import played


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("i love you", "love"),
        ("  I LOVE YOU!!! ❤️", "love"),
        ("im sorry", "sorry"),
        ("I’m sorry…", "sorry"),
        ("really?", "ask"),
        ("really", "sure"),
        ("Really!", "wow"),
        ("good night siobhan", "new"),
        ("goodbye", "bye"),
        ("good bye", "bye"),
        ("it is −5", "cold"),
        ("It is 5.", ""),
        ("now here", ""),
        ("我爱你。", "chinese"),
        ("❤", "heart"),
        ("[Laughs]", "laugh"),
        ("laughs", ""),
        ("She laughs a lot.", ""),
        ("See [laughs](https://example.org) now.", ""),
        ("That is [laughs] very funny.", "laugh"),
        ("[laughs][laughs]", "laugh laugh"),
        ("[😂] [😂]", "tears tears"),
        ("Stop it [😂] now. [😂]", "tears tears"),
        ("Well, I love you, you know.", "love"),
        ("Come here. **I love you.** Really? im sorry", "love ask sorry"),
        ("I love you too.", ""),
        ("I know that I love you.", ""),
        ("Yes. Good night. Sleep well. Yes.", "sleep"),
        ("Good night. Sleep late.", "night"),
        ("Yes. Good night, Siobhan!", "new"),
        ("Hello. Oh you [giggles]", "silly"),
    ],
)
def test_a_text_plays(banked, text, names):
    assert played(banked.synthesize(text)) == names.split()


def test_a_tone_chooses(banked):
    assert played(banked.synthesize("i love you", tone="Teasing")) == ["tease"]
    assert played(banked.synthesize("No. I love you.", tone="teasing")) == ["no", "tease"]
    speech = banked.synthesize("No.", tone="teasing")
    assert played(speech) == ["no"]
    assert "changed nothing" in speech.warnings[0]
    with pytest.raises(SettingsError, match="did you mean teasing"):
        banked.stream("I love you.", tone="teesing")


@pytest.mark.parametrize("mode", mode_names())
def test_every_mode_plays_them(banked, mode):
    assert played(banked.synthesize("I love you.", mode)) == ["love"]


def test_they_can_be_turned_off(banked):
    speech = banked.synthesize("I love you.", overrides=["mode.recorded=false"])
    assert speech.units
    assert not played(speech)


def test_other_text_is_spoken_as_it_was(banked, tiny_speaker):
    text = "Good, he said (twice). Will it cost $5, or more?\n\nI love cheese."
    assert np.array_equal(banked.synthesize(text).audio, tiny_speaker.synthesize(text).audio)


def test_an_unbanked_sound_is_named(banked):
    speech = banked.synthesize("Well [coughs] yes.")
    assert [word.text for word in speech.words] == ["well", "coughs", "yes"]
    assert "[coughs]" in speech.warnings[0]


@pytest.mark.parametrize("text", ["Well, I love you, you know. [laughs] Fine.", "i love you"])
def test_words_are_timed_in_order(banked, text):
    speech = banked.synthesize(text)
    times = [time for word in speech.words for time in (word.start, word.end)]
    assert np.diff([0, *times, speech.duration]).min() > -1e-6
    (love,) = (word for word in speech.words if text[word.text_start : word.text_end] == "love")
    unit = next(unit for unit in speech.units if unit.recording == "love")
    assert unit.start < love.start < love.end < unit.end


def test_a_question_stays_one_before_a_sound(banked):
    (question, _), *_ = (pair for pair in banked.narrate("Are you sure [laughs]?", None) if pair[0])
    assert question.utterance.rises


def test_ssml(banked):
    def speak(body):
        return banked.synthesize(f"<speak>{body}</speak>", ssml=True)

    speech = speak('Well, <mark name="here"/>I&apos;m sorry.<mark name="end"/>')
    assert played(speech) == ["sorry"]
    assert [mark.time for mark in speech.marks] == [speech.words[1].start, speech.words[-1].end]
    assert speak('<prosody rate="50%">No.</prosody>').duration == pytest.approx(0.8, abs=0.01)
    assert not played(speak('<say-as interpret-as="characters">no</say-as>'))


@given(st.integers(1, 12))
def test_text_that_arrives_in_pieces_plays_the_same(banked, size):
    text = "No. Good night. Sleep well. Good night. No. [laughs]"
    pieces = (text[start : start + size] for start in range(0, len(text), size))
    names = [name for chunk in banked.stream(pieces) for name in played(chunk)]
    assert names == ["no", "sleep", "night", "no", "laugh"]


def test_a_typed_line_is_not_held_back(banked):
    assert banked.complete_length("Good night. ") == 0
    assert banked.complete_length("Good night.\n") == len("Good night.")


def test_an_explanation_names_the_message(banked):
    explanation = explain(banked, "Well, I love you.")
    assert [each["id"] for each in explanation.to_dict()["messages"]] == ["love"]
    assert "banked message <b>love</b>" in explanation.to_html()
    assert "played whole" in explain(banked, "[laughs]").to_html()


@given(st.lists(st.text("abcdéñü", min_size=1), min_size=1), st.data())
def test_case_accents_and_punctuation_do_not_count(words, data):
    marks = st.sampled_from([" ", ", ", " - ", "! ", "... ", "' ", "\n"])
    typed = "".join(word.upper() + data.draw(marks) for word in words)
    bare = " ".join(words).translate(str.maketrans("éñü", "enu"))
    assert wording(typed).is_worded_as(wording(bare))


@given(st.text(min_size=1))
def test_any_text_is_worded_as_itself(text):
    assert wording(text).is_worded_as(wording(f" {text} "))
