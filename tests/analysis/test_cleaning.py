import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.analysis.cleaning import clean
from hybrid_tts.audio.files import read_audio, speech_level
from hybrid_tts.build.analysis import read_levelled

RATE = 16000


@pytest.fixture(scope="module")
def speech(tiny_corpus):
    """A sentence, with half a second of silence on each side."""
    samples = read_audio(tiny_corpus / "take00.wav")[0]
    return np.pad(samples / speech_level(samples, RATE), RATE // 2) * np.float32(0.08)


def white(count, decibels):
    return np.random.default_rng(0).normal(0, 0.08 * 10 ** (-decibels / 20), count).astype("f")


def test_a_quiet_recording_is_left_as_it_is(speech):
    recorded = speech + white(len(speech), 70)
    np.testing.assert_array_equal(clean(recorded, RATE), recorded)


@given(decibels=st.floats(12, 36))
def test_noise_falls_and_the_speech_stays(speech, decibels):
    noise = white(len(speech), decibels)
    cleaned = clean(speech + noise, RATE)
    assert cleaned[: RATE // 3].std() < noise.std() / 4
    assert (cleaned - speech).std() < 0.85 * noise.std()


@given(mains=st.sampled_from([50, 60]), decibels=st.floats(15, 35))
def test_hum_is_removed(speech, mains, decibels):
    turns = 2 * np.pi * (mains + 0.03) * np.arange(len(speech)) / RATE
    hum = (np.sin(turns) + np.sin(2 * turns + 1)) * 0.08 * 10 ** (-decibels / 20)
    cleaned = clean(speech + hum + white(len(speech), 70), RATE)
    assert (cleaned - speech).std() < hum.std() / 4


@given(st.integers(1, 9000), st.sampled_from([8000, 22050]), st.integers(0, 9000))
def test_any_scrap_keeps_its_length_and_gains_no_power(length, rate, padding):
    samples = np.pad(white(length, 0), (0, padding))
    cleaned = clean(samples, rate)
    assert cleaned.shape == samples.shape and np.sum(cleaned**2) <= 1.001 * np.sum(samples**2)


@pytest.mark.parametrize("place", [0, RATE // 4, -1])
def test_digital_silence_does_not_hide_the_noise(speech, tmp_path, place):
    noise = white(len(speech), 25)
    edited = np.insert(speech + noise, [place] * RATE, 0)
    soundfile.write(tmp_path / "a.wav", edited, RATE)
    assert read_levelled(tmp_path / "a.wav", RATE, True)[: RATE // 5].std() < noise.std() / 4
