from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs

from hybrid_tts import Voice
from hybrid_tts.audio.files import speech_level
from hybrid_tts.compose import load_mode
from hybrid_tts.modes.vocoders import MagPhaseVocoder
from hybrid_tts.modes.world import WorldVocoder
from hybrid_tts.speak.envelope import minimum_phase, sharpen
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.streams import Streams

MODES = ["parametric", "world"]
TEXT = "The old clock struck nine. We left."


def steady(count, f0, voiced=True, level=0.02):
    streams = Streams(
        np.full(count, np.log(f0), np.float32),
        np.full(count, voiced),
        np.full((count, 60), np.log(level), np.float32),
        *np.zeros((2, count, 0), np.float32),
    )
    return Targets(np.arange(count) / f0, streams, False)


def speak(mode, rate, targets, *overrides):
    voice = SimpleNamespace(sample_rate=rate)
    vocoder = WorldVocoder if mode == "world" else MagPhaseVocoder
    engine = vocoder(voice, load_mode(mode, overrides), targets.natural)
    (speech,) = engine.speak(targets, 0.0)
    return speech.audio


def decibels(samples, reference, rate):
    return 20 * np.log10(speech_level(samples, rate) / speech_level(reference, rate))


@pytest.fixture(scope="module")
def starter():
    return Voice.load()


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("rate", [8000, 22050, 48000])
def test_pitch_and_level_are_the_targets(mode, rate):
    for f0 in (83, 310):
        audio = speak(mode, rate, steady(f0 // 2, f0))
        power = np.abs(np.fft.rfft(audio * np.hanning(len(audio)), rate))[:2000] ** 2  # 1 Hz bins
        from_harmonic = np.abs((np.arange(2000) + f0 / 2) % f0 - f0 / 2)
        assert power[from_harmonic < 5].sum() > 0.97 * power.sum()
        assert power[f0] > 0.3 * power.max()
    hiss = speak(mode, rate, steady(100, 200, voiced=False))
    assert hiss.std() == pytest.approx(0.02, rel=0.15)


@given(
    st.sampled_from(MODES),
    st.sampled_from([8000, 11025, 16000, 44100]),
    st.integers(1, 30),
    st.floats(50, 1000),
    st.booleans(),
    st.sampled_from([1e-5, 0.02, 5]),
    st.booleans(),
)
def test_any_targets_give_bounded_audio_of_their_length(mode, rate, count, f0, voiced, level, copy):
    targets = steady(count, f0, voiced, level)
    length = round(targets.times[-1] * rate) + 1
    if copy:
        targets = structs.replace(targets, natural=True, samples=np.zeros(length, np.float32))
    audio = speak(mode, rate, targets)
    assert (len(audio), audio.dtype) == (length, np.float32)
    assert np.abs(audio).max() < 1


def test_given_phase_shapes_the_pulses_unless_refused():
    plain = steady(20, 100)
    real = np.full((20, 45), -1, np.float32)
    turned = structs.replace(
        plain, streams=structs.replace(plain.streams, real=real, imaginary=0 * real)
    )
    upright = speak("parametric", 16000, plain)
    assert upright[800] > 0 > speak("parametric", 16000, turned)[800]
    assert np.array_equal(speak("parametric", 16000, turned, "mode.phase=minimum"), upright)


def test_world_speaks_long_input_in_pieces_without_a_gap(monkeypatch):
    monkeypatch.setattr("hybrid_tts.modes.world._MAX_PIECE", 60)
    audio = speak("world", 22050, steady(400, 200, voiced=False))
    assert audio[441 : 441 * 98].reshape(-1, 441).std(axis=1) == pytest.approx(0.02, rel=0.25)


@pytest.mark.parametrize("mode", MODES)
def test_text_is_spoken_repeatably_with_timings_at_the_usual_level(starter, mode):
    speech, usual = starter.synthesize(TEXT, mode), starter.synthesize(TEXT)
    assert np.array_equal(speech.audio, starter.synthesize(TEXT, mode).audio)
    assert [word.text for word in speech.words] == [word.text for word in usual.words]
    ends = [word.end for word in speech.words]
    assert ends == sorted(ends) and speech.duration - 0.2 < ends[-1] < speech.duration
    assert abs(decibels(speech.audio, usual.audio, speech.sample_rate)) < 2.5


@pytest.mark.parametrize("mode", MODES)
def test_a_copy_follows_the_original(starter, mode, tmp_path):
    original = starter.synthesize("We left early.")
    soundfile.write(tmp_path / "take.wav", original.audio, original.sample_rate)
    copy = starter.resynthesize(tmp_path / "take.wav", mode).audio
    assert len(copy) == len(original.audio)
    whole = len(copy) // 400 * 400
    levels = [audio[:whole].reshape(-1, 400).std(axis=1) for audio in (copy, original.audio)]
    assert np.corrcoef(*levels)[0, 1] > 0.95


def test_minimum_phase_recovers_a_minimum_phase_filter():
    spectrum = np.fft.rfft([[1, -0.5, 0.2]], 256)
    assert minimum_phase(np.log(np.abs(spectrum))) == pytest.approx(np.angle(spectrum), abs=1e-6)


@pytest.mark.parametrize("mode", MODES)
def test_the_postfilter_is_fitted_to_the_voice_unless_given(mode):
    voice = Voice.load()
    fitted = voice.engine(mode, []).mode.postfilter
    assert fitted == voice.engine("small_unit", []).mode.render.sharpening > 0
    usual = voice.synthesize(TEXT, mode).audio
    for strength, is_same in ((fitted, True), (0, False)):
        audio = voice.synthesize(TEXT, mode, overrides=[f"mode.postfilter={strength}"]).audio
        assert np.array_equal(audio, usual) == is_same


def test_the_postfilter_deepens_ripples_and_leaves_a_flat_spectrum():
    magnitude = np.stack([np.cos(np.arange(60)), np.zeros(60)]) - 4
    rippled, flat = sharpen(magnitude, 0.5, 16000)
    assert np.ptp(rippled[20:50]) == pytest.approx(3, rel=0.05)
    assert flat == pytest.approx(-4)
