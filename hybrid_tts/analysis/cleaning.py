"""Taking steady hum and noise out of a recording. Both keep its length and timing."""

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter, uniform_filter1d

from hybrid_tts.analysis.room import hum_tones, speech_to_hum, speech_to_noise
from hybrid_tts.analysis.stft import istft, stft

CLEANED_HUM_DB = 45.0  # under the speech; fainter hum is left
WANTED_NOISE_DB = 56.0  # under the speech
_WINDOW_SECONDS = 0.032
_QUIET_PERCENT = 12  # of the frames
_EDITED_SHARE = 1e-8  # of the mean power
_NOISE_MARGIN = 1.2
_QUANTILE_BIAS = 2.5  # the mean of noise over a low quantile of its smoothed power, and a little
_MEMORY = 0.85
_MIN_GAIN = 0.12  # deeper cuts leave warbling tones


def remove_hum(samples: np.ndarray, rate: int) -> np.ndarray:
    """(N,) less the harmonics of the mains, which pitch marks would otherwise follow."""
    cleaned, seconds = samples.astype(np.float32), np.arange(len(samples)) / rate
    for hertz, amplitude in hum_tones(samples, rate):
        cleaned -= abs(amplitude) * np.cos(2 * np.pi * hertz * seconds + np.angle(amplitude))
    return cleaned


def _noise_power(power: np.ndarray) -> np.ndarray:
    """(bins,) from a spectrogram (frames, bins), by its quietest frames.

    Those may be speech in a take with no pause, so each bin's own quiet moments set a limit.
    """
    totals = power.sum(axis=1)
    # An editor's silence is not the room, nor is a frame that overlaps it.
    is_heard = minimum_filter1d(totals, 9) > _EDITED_SHARE * totals.mean()
    if is_heard.any():
        power, totals = power[is_heard], totals[is_heard]
    quiet = power[totals <= np.percentile(totals, _QUIET_PERCENT)].mean(axis=0)
    lowest = _QUANTILE_BIAS * np.percentile(uniform_filter(power, (7, 3)), 5, axis=0)
    return _NOISE_MARGIN * uniform_filter1d(np.minimum(quiet, lowest), 5).clip(1e-20)


def reduce_noise(samples: np.ndarray, rate: int, min_gain: float) -> np.ndarray:
    """(N,) through a Wiener filter, with Ephraim and Malah's decision-directed estimate.

    The gain is x / (1 + x), where x = a |S[t - 1]|² / N + (1 - a) max(|Y[t]|² / N - 1, 0) for the
    noisy spectrum Y, the cleaned one S and the noise's power N.
    """
    hop = round(_WINDOW_SECONDS * rate / 4)
    if len(samples) < 16 * hop or not np.any(samples[4 * hop : -8 * hop]):
        return samples
    spectra = stft(samples, hop)
    power = np.square(np.abs(spectra))
    ratios = power / _noise_power(power[2:-3])  # the outer frames are partly padding
    cleaned = np.zeros(power.shape[1])
    for spectrum, ratio in zip(spectra, ratios, strict=True):
        speech = _MEMORY * cleaned + (1 - _MEMORY) * np.maximum(ratio - 1, 0)
        gain = np.maximum(speech / (1 + speech), min_gain)
        spectrum *= gain
        cleaned = gain**2 * ratio
    return istft(spectra, hop)[: len(samples)]


def clean(samples: np.ndarray, rate: int) -> np.ndarray:
    """(N,) cleaned no more than it is measured to need. A quiet recording comes back as it is."""
    if speech_to_hum(samples, rate) < CLEANED_HUM_DB:
        samples = remove_hum(samples, rate)
    gain = 10 ** ((speech_to_noise(samples, rate) - WANTED_NOISE_DB) / 20)
    return reduce_noise(samples, rate, max(gain, _MIN_GAIN)) if gain < 1 else samples
