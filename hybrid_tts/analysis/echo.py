"""Undoing the echo that recordings from one place in a room have in common.

A room multiplies each spectrum by the same fine ripple, which adds to the cepstrum, whereas the
speech's own ripple averages away. So the mean cepstrum of long frames is the room's (Avendano and
Hermansky, 1997), and most of the echo goes with its minimum-phase inverse.
"""

import numpy as np
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view

from hybrid_tts.analysis.filters import moving_mean
from hybrid_tts.speak.magphase import fast_size

_FRAME_SECONDS, _LONGEST_SECONDS = 4 / 3, 0.4
_SHORTEST_SECONDS = (0.003, 0.005)  # faded in; what comes sooner is the timbre of the voice
_BAND_CENTRES = (250, 500, 1000, 2000, 4000, 8000)  # Hz
_PITCHLESS_BAND = 3  # a voice's harmonics wander too much here to leave a ripple
_SMOOTHING_SECONDS = 0.004
_COMPARED_SECONDS = (0.006, 0.07)
_SAME_PLACE = 0.35  # the correlation; different rooms give 0, give or take 0.1
_MAX_SEEDS = 200


def long_cepstrum(samples: np.ndarray, rate: int) -> np.ndarray:
    """The mean real cepstrum (Q,) of long frames of (N,), at quefrencies up to 0.4 s."""
    size = round(_FRAME_SECONDS * rate)
    padded = np.pad(samples, (size // 4, max(size // 4, size - len(samples))))
    window = np.sin(np.pi * np.minimum(1 - np.abs(np.linspace(-1, 1, size)), 0.5)) ** 2  # Tukey's
    frames = sliding_window_view(padded, size)[:: size // 4] * window
    power = np.abs(fft.rfft(frames, 2 * fast_size(size // 2 + 1))) ** 2
    levels = np.log(power + 1e-12 * power.mean() + 1e-30).mean(axis=0) / 2
    return fft.irfft(levels)[: round(_LONGEST_SECONDS * rate)].astype(np.float32)


def _in_band(cepstra: np.ndarray, rate: int, band: int) -> np.ndarray:
    """The part of (..., Q) that ripples around one centre. The bands sum to the whole."""
    length = cepstra.shape[-1]
    faded = np.interp(np.arange(length) / rate, _SHORTEST_SECONDS, (0, 1)) * cepstra
    weights = np.arange(len(_BAND_CENTRES)) == band
    share = np.interp(fft.rfftfreq(2 * length, 1 / rate), _BAND_CENTRES, weights)
    return fft.irfft(fft.rfft(faded, 2 * length) * share)[..., :length]


def signature(cepstrum: np.ndarray, rate: int) -> np.ndarray:
    """A unit vector of the early echoes in a long cepstrum (Q,)."""
    first, last = (round(seconds * rate) for seconds in _COMPARED_SECONDS)
    early = _in_band(cepstrum[:last], rate, _PITCHLESS_BAND)[first:]
    return (early / (np.linalg.norm(early) + 1e-20)).astype(np.float32)


def same_places(signatures: np.ndarray) -> list[np.ndarray]:
    """The rows of (R, D), in groups that share an echo. Those that are like no other come last."""
    left, groups = np.arange(len(signatures)), []
    while len(left) > 1:
        rows = signatures[left]
        alike = rows[:: len(rows) // _MAX_SEEDS + 1] @ rows.T > _SAME_PLACE
        members = alike[alike.sum(axis=1).argmax()]
        if members.sum() < 2:
            break
        centre = rows[members].sum(axis=0)
        members |= rows @ centre > _SAME_PLACE * np.linalg.norm(centre)
        groups.append(left[members])
        left = left[~members]
    return [*groups, left] if len(left) else groups


def inverse_response(cepstra: np.ndarray, rate: int) -> np.ndarray:
    """A filter (Q,) with no delay, against the echo that cepstra (R, Q) share.

    Each band and quefrency of their mean is shrunk by a Wiener gain, (power - error) / power, where
    the error is found from two halves of them. So the less they agree, the less is done.
    """
    if len(cepstra) < 2:
        return np.ones(1, np.float32)
    odd, even = cepstra[::2].mean(axis=0), cepstra[1::2].mean(axis=0)
    halves = np.stack([odd + even, odd - even]) / 2
    bands = np.stack([_in_band(halves, rate, band) for band in range(len(_BAND_CENTRES))], axis=1)
    smoothed = np.apply_along_axis(moving_mean, 2, bands**2, round(_SMOOTHING_SECONDS * rate))
    power, error = smoothed.clip(1e-30)
    echo = np.maximum(power - error, 0)
    # A steady pitch ripples the low bands too. The echo there is no stronger than it is above.
    widths = np.gradient((-250, *_BAND_CENTRES))[1:, None]
    limit = 2 * echo[_PITCHLESS_BAND] * widths / widths[_PITCHLESS_BAND]
    echo[:_PITCHLESS_BAND] = np.minimum(echo, limit)[:_PITCHLESS_BAND]
    room = 2 * (bands[0] * echo / power).sum(axis=0)  # folded, for the minimum phase
    return fft.irfft(np.exp(-fft.rfft(room, 4 * len(room))))[: len(room)].astype(np.float32)


def remove_echo(samples: np.ndarray, response: np.ndarray) -> np.ndarray:
    """(N,) through an `inverse_response`."""
    size = fast_size(len(samples) + len(response))
    spectrum = fft.rfft(samples, size) * fft.rfft(response, size)
    return fft.irfft(spectrum, size)[: len(samples)].astype(np.float32)
