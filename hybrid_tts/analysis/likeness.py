"""Whether two sets of recordings are of one person, whatever they were recorded with.

The encoder hears a room or a telephone as it hears another person. Neither can be taken out, so
the better recordings are given the faults of the worse before the two are compared.
"""

from collections.abc import Sequence

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d

from hybrid_tts.analysis import room
from hybrid_tts.analysis.speaker_encoder import RATE, WINDOW, embed, is_speech, mel_power

Recordings = Sequence[np.ndarray]  # samples (N,) at RATE

USUAL_AGREEMENT = 0.76  # the cosine between two windows of one speaker
_PRIOR_PAIRS = 3
_TELEPHONE_HZ, _NARROW_HZ = (300, 3400), 4500
_ECHO_SECONDS, _ECHO_GAINS = 0.5, (0.25, 0.55)  # of a room's tail, against the direct sound
_DRIER_DB = 4  # of decay
_SMOOTHING = 1.5  # bands; a microphone's response is smoother than a voice's harmonics
_QUIET_SHARE = 15  # one frame in this many holds only noise


def _agreement(vectors: np.ndarray) -> float:
    pairs = len(vectors) * (len(vectors) - 1) / 2
    total = (np.square(vectors.sum(axis=0)).sum() - len(vectors)) / 2
    return float((total + _PRIOR_PAIRS * USUAL_AGREEMENT) / (pairs + _PRIOR_PAIRS))


def similarity(first: np.ndarray, second: np.ndarray) -> float:
    """The mean cosine between two sets of unit vectors, over that within them: 1 for one voice."""
    across = first.mean(axis=0) @ second.mean(axis=0)
    return float(across / np.sqrt(_agreement(first) * _agreement(second)))


def _by_telephone(samples: np.ndarray) -> np.ndarray:
    size = scipy.fft.next_fast_len(len(samples), real=True)
    hertz, (low, high) = np.fft.rfftfreq(size, 1 / RATE) + 1, _TELEPHONE_HZ
    gains = (hertz < 4000) / np.sqrt((1 + (low / hertz) ** 8) * (1 + (hertz / high) ** 8))
    passed: np.ndarray = scipy.fft.irfft(scipy.fft.rfft(samples, size) * gains, size)
    return passed[: len(samples)]


def _in_a_room(samples: np.ndarray, gain: float) -> np.ndarray:
    fading = 1000 ** -np.linspace(0, 1, round(_ECHO_SECONDS * RATE))
    response = np.random.default_rng(0).standard_normal(len(fading)) * fading
    response[: RATE // 200] = 0
    response *= gain / np.linalg.norm(response)
    response[0] = 1
    size = scipy.fft.next_fast_len(len(samples) + len(response), real=True)
    spectrum = scipy.fft.rfft(samples, size) * scipy.fft.rfft(response, size)
    heard: np.ndarray = scipy.fft.irfft(spectrum, size)
    return heard[: len(samples)]


def _speech_and_noise(recordings: Recordings) -> tuple[np.ndarray, np.ndarray]:
    """All their frames of speech (T, BANDS) at one level, and the noise (BANDS,) in them."""
    speech, noise = [], []
    for mels in map(mel_power, recordings):
        spoken, power = is_speech(mels), mels.sum(axis=1)
        mels /= power[spoken].mean() + 1e-20
        speech.append(mels[spoken])
        noise.append(mels[np.argsort(power)[: len(mels) // _QUIET_SHARE + 1]].mean(axis=0))
    return np.concatenate(speech), np.median(noise, axis=0)


def _equalised_similarity(first: Recordings, second: Recordings) -> float:
    """With each band as weak, and as noisy, as it is in the worse of the two."""
    speech, noise = zip(*map(_speech_and_noise, (first, second)), strict=True)
    levels = np.log([mels.mean(axis=0) + 1e-7 for mels in speech])
    excess = gaussian_filter1d(levels[0] - levels[1], _SMOOTHING, mode="nearest")
    gains = np.exp(-np.maximum([excess, -excess], 0))
    floors = gains * noise
    random = np.random.default_rng(0)
    return similarity(
        *(
            embed(mels * gain + lacking * random.gamma(2, 0.5, mels.shape), WINDOW)
            for mels, gain, lacking in zip(speech, gains, floors.max(axis=0) - floors, strict=True)
        )
    )


def likeness(first: Recordings, second: Recordings) -> float:
    """Near 1 for one person, and seldom over 0.9 for two."""
    sides = [first, second]
    narrow = [np.median([room.bandwidth(x, RATE) for x in side]) < _NARROW_HZ for side in sides]
    if narrow[0] != narrow[1]:
        wide = narrow.index(False)
        sides[wide] = [_by_telephone(samples) for samples in sides[wide]]
    found = [_equalised_similarity(*sides)]
    decays = [np.median([room.sharpest_decay(x, RATE) for x in side]) for side in sides]
    if abs(decays[0] - decays[1]) > _DRIER_DB:
        echoing, dry = (sides[index] for index in np.argsort(decays))
        for gain in _ECHO_GAINS:
            found.append(_equalised_similarity([_in_a_room(x, gain) for x in dry], echoing))
    return max(found)
