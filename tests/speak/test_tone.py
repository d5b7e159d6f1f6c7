"""Emphasis, exclamations, choices and quoted questions: as they are read, and as they are heard."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts import Voice
from hybrid_tts.analysis.f0 import F0_STEP_SECONDS, track_f0
from hybrid_tts.speak import tone
from hybrid_tts.speak.networks import LOG_F0
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.utterance import Prosody, Word


@pytest.fixture(scope="module")
def starter():
    return Voice.load()


def words_of(text, language="en-us"):
    sentences = FrontEnd(language=language).sentences(text)
    return [word for sentence in sentences for word in sentence.words]


@pytest.mark.parametrize(
    ("text", "stressed"),
    [
        ("It is my LEFT arm.", "left"),
        ("It is my *left* arm, **not** the _right one_.", "left not right one"),
        ("I DON'T want it.", "don't"),
        ("IT IS MY LEFT ARM", ""),
        ("I saw NASA on TV in the ICU.", ""),
        ("I NEED MY iPAD AND 5 mg.", ""),
        ("I AM sure of my CPAP, so put it IN the OR.", "am in"),
        ("A good IDEA, and **_mine_**.", "idea mine"),
        ("It is 2*3*4, or snake_case_name.", ""),
        ("She read *The Old Man and the Sea* twice.", ""),
    ],
)
def test_which_words_are_stressed(text, stressed):
    assert [word.text for word in words_of(text) if word.is_stressed] == stressed.split()


@pytest.mark.parametrize(
    ("text", "forces"),
    [
        ("Help me.", "00"),
        ("HELP ME", "00"),
        ("Help me!", "11"),
        ("Help me?!", "11"),
        ("NASA!", "1"),
        ("*Help me*!!!", "22"),
        ("HELP ME!", "22"),
        ("HELP ME!!!", "33"),
        ('She cried "Help me!" and ran.', "001100"),
    ],
)
def test_force(text, forces):
    assert "".join(str(word.force) for word in words_of(text)) == forces


@pytest.mark.parametrize(
    ("text", "contours"),
    [
        ("Tea or coffee?", "tea:rise coffee:fall"),
        ("Do you want tea, coffee or juice?", "tea:rise coffee:rise juice:fall"),
        ("is it red or blue", "red:rise blue:fall"),
        ("Which is it, red or blue?", "red:rise blue:fall"),
        ("Do you have any pain or swelling?", ""),
        ("Is it Monday or something?", ""),
        ("The red one, the blue one or mine?", "one:rise one:rise mine:fall"),
        ("Mum, is it one or two?", "one:rise two:fall"),
        ("Tea or coffee, Mum?", "tea:rise coffee:fall mum:low"),
        ('"Tea or coffee?" she asked.', "tea:rise coffee:fall"),
        ("Is it a day or two?", ""),
        ("Do you know if he is in or out?", ""),
        ("You want tea or coffee, right?", ""),
        ("Why did he lie or cheat?", ""),
        ('"Are you in pain?" she asked.', "pain:rise"),
        ("She said, “Where is it?” and left.", ""),
    ],
)
def test_contours(text, contours):
    assert [f"{w.text}:{w.contour}" for w in words_of(text) if w.contour] == contours.split()


@pytest.mark.parametrize(
    ("language", "text", "contours"),
    [
        ("de", "Tee oder Kaffee? Tee oder so?", "tee:rise kaffee:fall"),
        ("fr", "« Tu as mal ? » demanda-t-elle.", "mal:rise"),
        ("es", "—¿Te duele? —preguntó ella.", "duele:rise"),
        ("nl", "Weet je of hij komt?", ""),
        ("cs", "„Bolí to?“ zeptala se.", "to:rise"),
    ],
)
def test_contours_in_other_languages(language, text, contours):
    words = words_of(text, language)
    assert [f"{w.text}:{w.contour}" for w in words if w.contour] == contours.split()


def test_capitals_in_another_language_stress_a_word_without_spelling_it():
    words, plain = (words_of(f"Die NATO kommt {word}.", "de") for word in ("NIE", "nie"))
    assert [word.is_stressed for word in words] == [False, False, False, True]
    assert words[-1].phones == plain[-1].phones


@pytest.mark.parametrize("language", ["en-us", "cs"])
def test_a_take_keeps_the_mark_of_each_sentence(language):
    take = FrontEnd(language=language).transcript("No! no?! no... No!... No?... No!! no... no.")
    assert "".join(word.punctuation for word in take.words) == "!?.!?!,."


@given(st.lists(st.sampled_from([*'?!*_,".', " ", " or ", " tea", " LEFT", " which", " if", " 5"])))
def test_tone_is_found_in_any_text_without_changing_its_words(parts):
    text = "Is" + "".join(parts)
    assert [w.span for w in words_of(text)] == [w.span for w in FrontEnd().transcript(text).words]


def semitones(speech, word=None):
    """Of the voiced frames of the speech, or of one word."""
    track = track_f0(speech.audio, speech.sample_rate, floor=55, ceiling=300)
    if word:
        (timing,) = (each for each in speech.words if each.text == word)
        track = track[round(timing.start / F0_STEP_SECONDS) : round(timing.end / F0_STEP_SECONDS)]
    return 12 * np.log2(track[track > 0])


def slope(track):
    third = max(len(track) // 3, 1)
    return np.median(track[-third:]) - np.median(track[:third])


def test_exclamations_are_higher_and_louder(starter):
    said = [starter.synthesize(f"Bring me a little more water{end}") for end in (".", "!", "!!!")]
    assert np.diff([np.median(semitones(speech)) for speech in said]).min() > 0.8
    assert max(abs(speech.audio).max() for speech in said) < 0.99
    assert np.diff(np.log([speech.audio.std() for speech in said])).min() > 0.1


def test_what_the_networks_have_learnt_is_not_added_again():
    exclaimed, shouted = (Word("no", (), force=force) for force in (1, 2))
    assert tone.word_tone(exclaimed, Prosody(1, 4, 2)) == Prosody()
    assert 0 < tone.word_tone(exclaimed, Prosody(1, 1, 1)).pitch < tone.EXCLAIMED[1].pitch
    assert tone.word_tone(shouted, Prosody(1, 4, 2)).pitch > 1


def test_networks_that_raise_an_exclamation_are_followed(starter, monkeypatch):
    text, predictor = "Bring me a little more water", type(starter.inventory.predictor)
    plain, own = (starter.inventory.features(*FrontEnd().sentences(text + end)) for end in ".!")
    acoustics = predictor.acoustics

    def raising(self, features, durations):
        trajectory = acoustics(self, plain, durations)
        trajectory.values[:, LOG_F0] += 4 * tone.SEMITONE * np.array_equal(features, own)
        return trajectory

    monkeypatch.setattr(predictor, "acoustics", raising)
    low, high = (np.median(t.f0[t.voiced]) for t in map(starter.predict, (f"{text}.", f"{text}!")))
    assert 12 * np.log2(high / low) == pytest.approx(4, abs=0.5)


def test_tone_goes_through_predict_and_render(starter):
    text = '"Is it the *red* one or the blue?" she asked. Tell me now!!'
    assert np.array_equal(
        starter.render(starter.predict(text)).audio, starter.synthesize(text).audio
    )


@pytest.mark.parametrize("word", ["RED", "*red*", "<emphasis>red</emphasis>"])
def test_a_stressed_word_is_higher(starter, word):
    plain, stressed = (
        starter.synthesize(f"I want the {each} one now.", ssml="<" in each)
        for each in ("red", word)
    )
    assert np.median(semitones(stressed, "red")) > np.median(semitones(plain, "red")) + 1.5


def test_a_choice_falls_and_a_quoted_question_rises(starter):
    choice = starter.synthesize("Do you want lemon or lime?")
    assert slope(semitones(choice, "lemon")) > 1 > -1 > slope(semitones(choice, "lime"))
    assert slope(semitones(starter.synthesize('"Are you in pain?" she asked.'), "pain")) > 1
