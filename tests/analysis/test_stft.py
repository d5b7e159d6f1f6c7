import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from hybrid_tts.analysis.stft import istft, stft


@given(st.integers(2, 200), st.integers(800, 3000), st.integers(0, 99))
def test_the_spectra_are_scipys_and_give_the_samples_back(hop, length, seed):
    samples = np.random.default_rng(seed).uniform(-1, 1, length).astype(np.float32)
    spectra = stft(samples, hop)
    expected = signal.stft(samples, nperseg=4 * hop, noverlap=3 * hop)[2].T
    np.testing.assert_allclose(spectra, expected, atol=1e-6)
    np.testing.assert_allclose(istft(spectra, hop)[:length], samples, atol=1e-5)
