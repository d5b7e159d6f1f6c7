import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import fftconvolve

from hybrid_tts.analysis import room
from hybrid_tts.audio.files import read_audio, resample, speech_level

RATE = 16000


@pytest.fixture(scope="module")
def speech(tiny_corpus):
    return np.concatenate([read_audio(tiny_corpus / f"take0{index}.wav")[0] for index in range(2)])


def at_db(sound, speech, decibels):
    return sound / sound.std() * speech_level(speech, RATE) * 10 ** (-decibels / 20)


@given(decibels=st.floats(15, 40))
def test_noise_is_measured(speech, decibels):
    noise = at_db(np.random.default_rng(0).normal(size=len(speech)), speech, decibels)
    assert room.speech_to_noise(speech + noise, RATE) == pytest.approx(decibels, abs=2)


@given(mains=st.sampled_from([50, 60]), drift=st.floats(-0.002, 0.002), decibels=st.floats(20, 40))
def test_hum_is_measured(speech, mains, drift, decibels):
    turns = 2 * np.pi * mains * (1 + drift) * np.arange(len(speech)) / RATE
    hum = at_db(np.sin(turns) + np.sin(3 * turns) / 2, speech, decibels)
    assert room.speech_to_hum(speech + hum, RATE) == pytest.approx(decibels, abs=2)


def test_clean_speech_has_no_hum_and_its_full_band(speech):
    assert room.speech_to_hum(speech, RATE) > 50 and room.bandwidth(speech, RATE) > 7000


def test_more_echo_gives_a_slower_decay(speech):
    def decay(seconds):
        time = np.arange(int(seconds * RATE)) / RATE
        tail = np.random.default_rng(0).normal(size=len(time)) * 10 ** (-3 * time / seconds)
        return room.sharpest_decay(fftconvolve(speech, tail)[: len(speech)], RATE)

    assert room.sharpest_decay(speech, RATE) > 23 > decay(0.3) > decay(0.8) + 4


@given(st.integers(7000, 12000))
def test_a_lower_rate_shows_after_resampling(speech, rate):
    narrow = resample(resample(speech, RATE, rate), rate, RATE)
    assert room.bandwidth(narrow, RATE) == pytest.approx(rate / 2, abs=400)


@given(st.integers(2, 3000), st.sampled_from([8000, 22050]))
def test_a_scrap_of_sound_gets_finite_measures(length, rate):
    samples = np.random.default_rng(0).normal(0, 0.1, length).astype(np.float32)
    measures = (room.speech_to_noise, room.speech_to_hum, room.sharpest_decay, room.bandwidth)
    assert np.isfinite([measure(samples, rate) for measure in measures]).all()
