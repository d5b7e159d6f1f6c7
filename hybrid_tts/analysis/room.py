"""What the room and the microphone added to a recording: noise, hum, echo and a limited band.

Each function takes mono samples (N,) that hold some speech.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybrid_tts.analysis.filters import butterworth, filtered, moving_mean
from hybrid_tts.audio.files import resample, speech_level

MAX_DB = 90.0
MAINS_HZ = (50, 60)
_BLOCK_SECONDS = 0.02
_HUM_TAPER = 0.05
_HANN, _BLACKMAN_HARRIS = (0.5, -0.5), (0.35875, -0.48829, 0.14128, -0.01168)  # cosine sums
_HUM_RATE, _HUM_HARMONICS = 2000, 12
_HUM_DRIFT = 0.004  # of the frequency: the mains and the recorder's clock are both inexact
_HUM_PROMINENCE = 20.0  # times the power of the spectrum around it
_DECAY_BAND, _DECAY_SECONDS = (400, 3400), 0.08
_FLOOR_STEP, _FLOOR_BINS = 31.25, slice(10, 162)  # Hz
_TONE_BANDS = ((80, 1000), (1000, 3500))
_BAND_STEP, _CLIFF_DB, _CLIFF_WIDTH = 100, 25.0, 6  # Hz; dB; steps


def clipped_share(channels: np.ndarray) -> float:
    """The share of (N, C) samples in flat tops, in the worst channel, at whatever level."""
    shares = []
    for samples in np.ascontiguousarray(channels.T):
        margin = 1e-4 * np.ptp(samples)
        extreme = (samples > samples.max() - margin) | (samples < samples.min() + margin)
        shares.append(np.count_nonzero(extreme[1:] & extreme[:-1]) / len(samples))
    return max(shares)


def speech_to_noise(samples: np.ndarray, rate: int) -> float:
    """dB by which the speech lies above the quietest twentieth of the recording."""
    level, block = speech_level(samples, rate), min(len(samples), round(_BLOCK_SECONDS * rate))
    blocks = samples[: len(samples) // block * block].reshape(-1, block).std(axis=1)
    # An editor's digital silence says nothing of the room.
    heard = blocks[blocks > level * 10 ** (-MAX_DB / 20)]
    return float(20 * np.log10(level / np.percentile(heard, 5))) if len(heard) else MAX_DB


def hum_tones(samples: np.ndarray, rate: int) -> list[tuple[float, complex]]:
    """The steady harmonics of the mains, each as Hz and an amplitude a: Re(a exp(2πi f t))."""
    low = resample(samples, rate, _HUM_RATE).astype(np.float64)
    if len(low) < _HUM_RATE:  # under a second cannot tell a tone from a voice
        return []
    power = np.maximum(moving_mean(low**2, _HUM_RATE // 10), 0)
    # The pauses count most.
    weights = 1 / (power + np.percentile(power, 10) + 1e-6 * power.max() + 1e-20)
    to_edge = 1 - np.abs(np.linspace(-1, 1, len(low)))
    weights *= np.sin(np.pi / 2 * np.minimum(to_edge / _HUM_TAPER, 1)) ** 2  # Tukey's window
    size = 1 << (8 * len(low)).bit_length()
    amplitudes = 2 * np.fft.rfft(low * weights, size) / weights.sum()
    hertz, powers = np.fft.rfftfreq(size, 1 / _HUM_RATE), np.abs(amplitudes) ** 2

    def tones(mains: int) -> list[tuple[float, complex]]:
        found = []
        for centre in mains * np.arange(1, _HUM_HARMONICS + 1):
            reach = np.array([-20, -_HUM_DRIFT * centre, _HUM_DRIFT * centre, 20])
            below, first, last, above = hertz.searchsorted(centre + reach)
            peak = first + int(powers[first : last + 1].argmax())
            if powers[peak] > _HUM_PROMINENCE * np.median(powers[below:above]):
                found.append((float(hertz[peak]), complex(amplitudes[peak])))
        return found

    return max(map(tones, MAINS_HZ), key=lambda found: sum(abs(a) ** 2 for _, a in found))


def speech_to_hum(samples: np.ndarray, rate: int) -> float:
    """dB by which the speech lies above the hum; MAX_DB if none is found."""
    power = sum(abs(amplitude) ** 2 / 2 for _, amplitude in hum_tones(samples, rate))
    ratio = (speech_level(samples, rate) ** 2 + 1e-20) / (power + 1e-20)
    return float(min(10 * np.log10(ratio), MAX_DB))


def sharpest_decay(samples: np.ndarray, rate: int) -> float:
    """dB that the sound falls within 80 ms, at its sharpest stops. Echo fills those in."""
    top = min(_DECAY_BAND[1], 0.45 * rate)
    band_pass = butterworth(2, rate, min(_DECAY_BAND[0], top / 2), top)
    hop, reach = max(rate // 100, 1), round(100 * _DECAY_SECONDS)
    band = filtered(samples, band_pass, rate // 20)
    power = np.square(band[: len(band) // hop * hop]).reshape(-1, hop).mean(axis=1)
    if len(power) <= 2 * reach:
        return MAX_DB
    levels = 10 * np.log10(np.maximum(moving_mean(power, 2), 1e-9 * power.max() + 1e-30))
    return float(np.percentile(levels[:-reach] - levels[reach:], 97))


def _spectrogram(samples: np.ndarray, size: int, hop: int, terms: tuple[float, ...]) -> np.ndarray:
    """Powers (T, size / 2 + 1) of frames less their means, under a window of these cosines."""
    frames = sliding_window_view(samples, size)[::hop]
    window = np.cos(np.outer(np.arange(size) * 2 * np.pi / size, range(len(terms)))) @ terms
    spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * window)
    return np.square(np.abs(spectra)) / (window @ window)


def speech_to_floor(samples: np.ndarray, rate: int) -> float:
    """dB by which the speech lies above steady noise, from 300 to 5,000 Hz.

    Each band's own quiet moments count, so this needs no pause, as `speech_to_noise` does.
    """
    size = round(rate / _FLOOR_STEP)
    if len(samples) < 10 * size:
        return MAX_DB
    power = _spectrogram(samples, size, size, _HANN)[:, _FLOOR_BINS] * 2 / size
    power = power[: len(power) // 2 * 2, : power.shape[1] // 8 * 8]
    bands = power.reshape(len(power) // 2, 2, -1, 8).mean(axis=1).sum(axis=2)
    speech, totals = speech_level(samples, rate) ** 2, bands.sum(axis=1)
    heard = bands[totals > speech * 10 ** (-MAX_DB / 10)]
    floor = np.percentile(heard, 5, axis=0).sum() if len(heard) else 0
    return float(10 * np.log10(speech / floor)) if floor else MAX_DB


def bandwidth(samples: np.ndarray, rate: int) -> float:
    """Hz at which a telephone line, a codec or a lower sample rate has cut the spectrum off."""
    size = rate // _BAND_STEP
    if len(samples) < size or size < 8 * _CLIFF_WIDTH:
        return rate / 2
    hertz = np.fft.rfftfreq(size, 1 / rate)
    power = _spectrogram(samples, size, size, _BLACKMAN_HARRIS).mean(axis=0) * 2 / rate
    levels = np.median(sliding_window_view(np.pad(10 * np.log10(power + 1e-20), 1, "edge"), 3), 1)
    highest_beyond = np.maximum.accumulate(levels[::-1])[::-1]
    drops = levels[:-_CLIFF_WIDTH] - highest_beyond[_CLIFF_WIDTH:]
    cliffs = np.flatnonzero((drops > _CLIFF_DB) & (hertz[:-_CLIFF_WIDTH] > 2500))
    return float(hertz[cliffs[0] + _CLIFF_WIDTH // 2]) if len(cliffs) else rate / 2


def edge_margin(samples: np.ndarray, rate: int) -> float:
    """dB by which the louder end, over 20 ms, lies under the speech. Little means a cut word."""
    block, level = round(_BLOCK_SECONDS * rate), speech_level(samples, rate)
    edge = max(samples[:block].std(), samples[-block:].std(), level * 10 ** (-MAX_DB / 20))
    return float(20 * np.log10(level / edge))


def brightness(samples: np.ndarray, rate: int) -> float:
    """dB of 1 to 3.5 kHz over what lies below, in the loud half of the frames, which are vowels."""
    size = min(len(samples), round(2 * _BLOCK_SECONDS * rate))
    hertz = np.fft.rfftfreq(size, 1 / rate)
    power = _spectrogram(samples, size, size - size // 2, _HANN).T
    low, high = (power[(hertz >= a) & (hertz < b)].sum(0) + 1e-20 for a, b in _TONE_BANDS)
    return float(np.median(10 * np.log10(high / low)[low >= np.median(low)]))
