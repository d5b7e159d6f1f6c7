import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.build.align.mfcc import mfcc


def noise(length):
    return np.random.default_rng(0).normal(0, 0.1, length).astype(np.float32)


@given(st.integers(0, 5000), st.integers(8000, 48000), st.sampled_from([0.0, 1e-4, 1.0]))
def test_any_length_rate_and_level_gives_finite_frames(length, rate, gain):
    features = mfcc(noise(length) * gain, rate)
    assert features.shape == (length * 200 // rate, 39)
    assert features.dtype == np.float32
    assert np.isfinite(features).all()


@pytest.mark.parametrize("rate", [8000, 16000, 22050, 44100, 48000])
def test_frames_are_centred_on_their_five_milliseconds(rate):
    samples = np.zeros(10 * rate, np.float32)
    samples[round(1900.5 * rate / 200)] = 1
    level = mfcc(samples, rate)[:, 0]
    assert level.argmax() == 1900
    assert level[1899] == pytest.approx(level[1901], abs=0.5)


def test_gain_and_offset_change_nothing():
    samples = noise(8000)
    np.testing.assert_allclose(mfcc(samples / 100 + 0.01, 16000), mfcc(samples, 16000), atol=0.01)
