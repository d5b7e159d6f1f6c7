"""The NumPy filters give what SciPy's give."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

from hybrid_tts.analysis.filters import butterworth, convolve, filtered, moving_mean, remove_rumble
from hybrid_tts.analysis.peaks import spaced_peaks


def noise(longest):
    return st.builds(
        lambda seed, length: np.random.default_rng(seed).normal(size=length),
        st.integers(0, 1 << 30),
        st.integers(1, longest),
    )


@given(noise(200), st.integers(1, 50))
def test_moving_mean(samples, size):
    expected = ndimage.uniform_filter1d(samples, size)
    np.testing.assert_allclose(moving_mean(samples, size), expected, atol=1e-12)


@given(noise(200), st.integers(0, 9), st.booleans())
def test_convolve(samples, reach, mirror):
    window = np.arange(2.0 * reach + 1)
    expected = ndimage.convolve1d(samples, window, mode="reflect" if mirror else "constant")
    np.testing.assert_allclose(convolve(samples, window, mirror=mirror), expected, atol=1e-10)


@given(noise(40000), st.integers(1, 4), st.sampled_from([(300,), (300, 3000)]))
def test_butterworth(samples, order, band):
    kind = "bandpass" if band[1:] else "highpass"
    sections = signal.butter(order, np.squeeze(band), kind, fs=16000, output="sos")
    found = filtered(samples, butterworth(order, 16000, *band), 800)
    np.testing.assert_allclose(found, signal.sosfilt(sections, samples), atol=1e-8)


@pytest.mark.parametrize("rate", [8000, 22050])
def test_rumble_is_removed_forwards_and_backwards(rate):
    samples = np.random.default_rng(0).normal(0.3, 0.1, 3 * rate)
    sections = signal.butter(4, 40, "highpass", fs=rate, output="sos")
    expected = signal.sosfiltfilt(sections, samples, padtype="even", padlen=rate // 20)
    errors = np.abs(remove_rumble(samples, rate) - expected)
    assert errors[: -rate // 5].max() < 1e-6 and errors.max() < 0.01  # SciPy cuts the ringing off


@given(noise(500), st.integers(1, 30))
def test_spaced_peaks(samples, spacing):
    expected = signal.find_peaks(samples, height=0, distance=spacing)[0]
    np.testing.assert_array_equal(spaced_peaks(samples, spacing), expected)
