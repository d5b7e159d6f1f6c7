"""What was recorded comes back as recorded."""

from xml.sax.saxutils import escape

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

from hybrid_tts import Voice
from hybrid_tts.cli.main import main


@pytest.fixture(scope="module")
def take(tiny_inventory):
    """The label of a long statement with no pause in it."""
    plain = (
        label
        for label in tiny_inventory.labels()
        if label.text.endswith(".") and label.text[:-1].replace(" ", "").isalpha()
        if not any(word.pause for word in label.utterance.words[:-1])
    )
    return max(plain, key=lambda label: len(label.text))


def joins(speech):
    return sum(unit.joined for unit in speech.units[1:])


def longest(speech):
    return max(speech.units, key=lambda unit: unit.end - unit.start)


def test_a_recorded_sentence_is_its_take(tiny_speaker, tiny_corpus, take):
    speech = tiny_speaker.synthesize(take.text)
    unit = longest(speech)
    assert unit.recording == take.id
    assert unit.start <= speech.words[0].start and unit.end >= speech.words[-1].end
    recorded, rate = soundfile.read(tiny_corpus / f"{take.id}.wav")
    said = speech.audio[round(unit.start * rate) : round(unit.end * rate)]
    likeness = np.abs(correlate(recorded, said)).max() / np.linalg.norm(recorded)
    assert likeness / np.linalg.norm(said) > 0.98


def test_a_recorded_statement_can_be_exclaimed(tiny_speaker, take):
    plain, exclaimed = (tiny_speaker.predict(take.text[:-1] + mark) for mark in ".!")
    assert 12 * np.log2(np.median(exclaimed.f0 / plain.f0)) > 1.5


def test_case_and_the_closing_stop_do_not_matter(tiny_speaker, take):
    speech = tiny_speaker.synthesize(take.text.lower().rstrip("."))
    assert longest(speech).recording == take.id and joins(speech) <= 2


def test_it_can_be_turned_off(tiny_speaker, take):
    assert joins(tiny_speaker.synthesize(take.text, overrides=["mode.recorded=false"])) > 2


def test_words_have_the_times_of_the_take(tiny_speaker, take):
    words = tiny_speaker.synthesize(take.text).words
    assert [take.text[w.text_start : w.text_end] for w in words] == take.text[:-1].split()
    lengths = [phone.end - phone.start for word in words for phone in word.phones]
    np.testing.assert_allclose(lengths, take.durations[1:-1].sum(axis=1) / 200, atol=0.016)


@pytest.mark.parametrize(("options", "length"), [({"rate": 2}, 0.5), ({"pitch": 4}, 1)])
def test_rate_and_pitch_still_act(tiny_speaker, take, options, length):
    plain, changed = (tiny_speaker.synthesize(take.text, **given) for given in ({}, options))
    spans = [speech.words[-1].end - speech.words[0].start for speech in (plain, changed)]
    assert spans[1] / spans[0] == pytest.approx(length, rel=0.03)
    assert longest(changed).recording == take.id
    assert not np.array_equal(plain.audio[:8000], changed.audio[:8000])


def test_a_long_phrase_is_used_whole_in_a_new_sentence(tiny_speaker, take):
    speech = tiny_speaker.synthesize(f"Zebras know that {take.text}")
    unit = longest(speech)
    assert unit.recording == take.id
    assert unit.start < speech.words[3].end and unit.end >= speech.words[-1].end


def test_a_break_parts_the_take(tiny_speaker, take):
    first, rest = escape(take.text).split(" ", 1)
    text = f'<speak>{first} <break time="700ms"/> {rest}</speak>'
    speech = tiny_speaker.synthesize(text, ssml=True)
    assert speech.words[1].start - speech.words[0].end == pytest.approx(0.7, abs=0.08)
    assert longest(speech).recording == take.id


def test_a_pronunciation_that_is_given_wins(tiny_speaker, take):
    last = take.utterance.words[-1].text
    speech = tiny_speaker.synthesize(take.text, lexicon={last: "z uw1"})
    assert [phone.phone for phone in speech.words[-1].phones] == ["z", "uw1"]


def test_an_excluded_stretch_is_not_used(voice_copy, take):
    assert main(["exclude", "--voice", str(voice_copy), take.id, "0.8", "1.0"]) == 0
    units = [
        u for u in Voice.load(voice_copy).synthesize(take.text).units if u.recording == take.id
    ]
    assert units and not any(u.source_start < 0.98 and u.source_end > 0.82 for u in units)


def test_explain_names_the_take(tiny_voice, take, tmp_path):
    page = tmp_path / "page.html"
    assert main(["explain", take.text, "--voice", str(tiny_voice), "-o", str(page)]) == 0
    assert take.id in page.read_text(encoding="utf-8")
