"""Rate, pitch, volume and tone.

Units are selected as for plain speech. Their periods are then repeated, dropped and re-spaced, so
the controls act alike in every mode and never ask a network for speech that it has not heard.
"""

import numpy as np

from hybrid_tts.speak.delivery import RANGES, Delivery
from hybrid_tts.speak.selection import Shaping, Targets
from hybrid_tts.speak.tone import SEMITONE, Contour, melody_of, word_tone
from hybrid_tts.text.utterance import Prosody, Utterance

MAX_SHIFT = 18 * SEMITONE
MAX_PITCH = 8  # semitones; the caller's, with a word's tone on top
MAX_TONE_VOLUME = 2.2
IMPOSED_RATES = (1 / 32, 32)  # wide, or a phone of the wrong length would move all that follow
_PLAIN = Prosody()


def make_shaping(
    utterance: Utterance,
    ends: np.ndarray,
    times: np.ndarray,
    delivery: Delivery,
    contours: list[Contour],
    exclaimed: Prosody,
) -> Shaping | None:
    """The controls at each of `times` (N,), or None for plain speech.

    `ends` (P,) are the phones' ends in seconds. `exclaimed` is how much of an exclamation's
    tone the targets hold already.
    """
    words = utterance.words
    plain = (delivery.rate, delivery.pitch, delivery.volume) == (1, 0, 1) and not contours
    if plain and all(w.prosody == _PLAIN and not (w.is_stressed or w.force) for w in words):
        return None
    tones = [word_tone(word, exclaimed) for word in words]
    controls, added, index = [], [], 0
    for segment in utterance.segments():
        index = segment.word if segment.word >= 0 else index
        own, tone = words[index].prosody, tones[index]
        rate = np.clip(delivery.rate * own.rate * tone.rate, *RANGES["rate"])
        pitch = np.clip(delivery.pitch + own.pitch, *RANGES["pitch"])
        # Silences were given the lengths that they should have in the output.
        controls.append((rate if segment.word >= 0 else 1, pitch, delivery.volume * own.volume))
        added.append((min(tone.pitch, MAX_PITCH - pitch), min(tone.volume, MAX_TONE_VOLUME)))
    rates, pitches, gains = np.array(controls)[np.searchsorted(ends[:-1], times)].T
    # The tone glides over the outer quarters of two words' neighbouring phones.
    knots = (ends[:, None] - np.diff(ends, prepend=0)[:, None] * [0.75, 0.25]).ravel()
    higher, louder = (np.interp(times, knots, column.repeat(2)) for column in np.array(added).T)
    return Shaping(
        rates, (pitches + higher) * SEMITONE, gains * louder, *melody_of(contours, times)
    )


def pitch_shifts(shaping: Shaping, rows: np.ndarray, log_f0: np.ndarray) -> np.ndarray:
    """What to add to the `log_f0` (F,) of frames that stand for the targets' `rows` (F,)."""
    pull = np.clip(shaping.hold[rows] * (shaping.melody[rows] - log_f0), -0.7, 0.9)
    return shaping.shift[rows] + pull


def imposing(
    targets: Targets, places: np.ndarray, periods: np.ndarray, shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The log shifts and the rates (F,) that give frames their targets' F0 and length.

    Frame i lasts `periods[i]` seconds, and stands for `shares[i]` rows from `places[i]` on.
    Both may be fractional.
    """
    rows = np.minimum(places.astype(np.intp), len(targets) - 1)
    shifts = np.clip(targets.streams.log_f0[rows] + np.log(periods), -MAX_SHIFT, MAX_SHIFT)
    edges = np.append(0, targets.times)
    starts, ends = np.interp([places, places + shares], np.arange(len(edges)), edges)
    rates = np.clip(periods / np.maximum(ends - starts, 1e-6), *IMPOSED_RATES)
    return shifts * targets.streams.voiced[rows], rates


def respace(
    periods: np.ndarray, shifts: np.ndarray, rates: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which of F frames make up the output, and the period of each; all arguments are (F,).

    Each frame's time shrinks by its rate, and is filled with periods shortened by its log shift.
    Later frames never change the answer for earlier ones.
    """
    factors = np.exp(shifts)
    filled = np.cumsum(factors / rates)
    sources = np.searchsorted(filled, np.arange(min(0.5, filled[-1] / 2), filled[-1]))
    return sources, (periods / factors)[sources]
