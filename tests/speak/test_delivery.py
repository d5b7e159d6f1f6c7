import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts import HybridTTSError, Voice
from hybrid_tts.analysis.f0 import track_f0
from hybrid_tts.compose import mode_names
from hybrid_tts.speak.render.shaping import respace
from hybrid_tts.text.frontend import FrontEnd

TEXT = "We learned a lively new melody on the way along the river."


@pytest.fixture(scope="module")
def starter():
    return Voice.load()


def track(speech):
    return track_f0(speech.audio, speech.sample_rate, floor=100, ceiling=500)


def semitones(speech):
    f0 = track(speech)
    return 12 * np.log2(f0[f0 > 0])


def gap(speech, after):
    return speech.words[after + 1].start - speech.words[after].end


@pytest.mark.parametrize("mode", mode_names())
def test_rate_pitch_and_volume_act_in_every_mode(tiny_speaker, mode):
    def speak(**options):
        return tiny_speaker.synthesize(TEXT, mode, **options)

    plain = speak()
    for rate in (0.25, 1.5, 4):
        assert plain.duration / speak(rate=rate).duration == pytest.approx(rate, rel=0.08)
    for pitch in (-3, 6):
        shifted = speak(pitch=pitch)
        before, after = (f0[: len(track(plain)) - 20] for f0 in map(track, (plain, shifted)))
        both = (before > 0) & (after > 0)
        moved = 12 * np.log2(np.median(after[both] / before[both]))
        assert moved == pytest.approx(pitch, abs=0.7)
        assert shifted.duration == pytest.approx(plain.duration, rel=0.03)
    assert speak(volume=0.5).audio.std() == pytest.approx(plain.audio.std() / 2, rel=0.02)
    assert np.abs(speak(volume=4).audio).max() < 1


@given(st.floats(0.25, 4), st.floats(-0.35, 0.35), st.integers(1, 300))
def test_respacing_scales_time_by_the_rate_alone(rate, shift, count):
    sources, periods = respace(np.full(count, 100.0), np.full(count, shift), np.full(count, rate))
    assert (np.diff(sources) >= 0).all()
    assert periods.sum() == pytest.approx(100 * count / rate, abs=150)


def test_a_shaped_stream_equals_the_whole_and_its_timings_fit(starter):
    options = {"rate": 2.5, "pitch": -2}
    whole = starter.synthesize(f"{TEXT} Is that so?", **options)
    chunks = list(starter.stream(f"{TEXT} Is that so?", **options))
    np.testing.assert_array_equal(np.concatenate([chunk.audio for chunk in chunks]), whole.audio)
    assert len(whole.words) == 15
    assert whole.duration - 0.1 < whole.words[-1].end < whole.duration


@pytest.mark.parametrize("seconds", [0.1, 1.5])
def test_each_pause_lasts_as_asked(starter, seconds):
    text = "First, wait. Then go.\n\nNow stop."
    for name, word in (("comma_pause", 0), ("sentence_pause", 1), ("paragraph_pause", 3)):
        speech = starter.synthesize(text, **{name: seconds})
        assert gap(speech, word) == pytest.approx(seconds, abs=0.06)


def test_pauses_grow_from_comma_to_sentence_to_paragraph(starter):
    speech = starter.synthesize("First, wait. Then go.\n\nNow stop.")
    assert 0.1 < gap(speech, 0) < gap(speech, 1) < gap(speech, 3)


def test_ssml_breaks_marks_and_prosody_reach_the_audio(starter):
    markup = 'One <break time="1s"/><mark name="here"/>two <prosody rate="50%">three</prosody>.'
    speech = starter.synthesize(f"<speak>{markup}</speak>", ssml=True)
    usual = starter.synthesize("One, two three.").words[2]
    assert gap(speech, 0) == pytest.approx(1, abs=0.06)
    assert [(mark.name, mark.time) for mark in speech.marks] == [("here", speech.words[1].start)]
    assert speech.words[2].end - speech.words[2].start > 1.6 * (usual.end - usual.start)


def test_a_question_ends_higher_than_a_statement(starter):
    asked, told = (semitones(starter.synthesize(f"You are leaving now{end}")) for end in "?.")
    assert np.median(asked[-40:]) > np.median(told[-40:]) + 3


@pytest.mark.parametrize(
    ("text", "rising"),
    [("Is it far?", True), ("Well, where is it?", False), ("What?", True), ("It is.", False)],
)
def test_only_yes_or_no_questions_rise(text, rising):
    assert FrontEnd().transcript(text).rises == rising


def test_a_lexicon_stored_in_the_voice_yields_to_the_callers(voice_copy):
    (voice_copy / "lexicon.txt").write_text("tomato t ah0 m aa1 t ow0\n")
    voice = Voice.load(voice_copy)

    def phones(**options):
        return [phone.phone for phone in voice.synthesize("Tomato.", **options).words[0].phones]

    assert "aa1" in phones()
    assert "iy1" in phones(lexicon={"tomato": "t ah0 m iy1 t ow0"})


@pytest.mark.parametrize(
    "options", [{"rate": 0.2}, {"rate": float("nan")}, {"pitch": 7}, {"volume": "loud"}]
)
def test_a_control_out_of_range_is_refused(starter, options):
    with pytest.raises(HybridTTSError, match=next(iter(options))):
        starter.stream("Hello.", **options)
