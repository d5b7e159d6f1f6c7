"""Rate, pitch, volume and the rise of a question.

Units are selected as for plain speech. Their periods are then repeated, dropped and re-spaced, so
the controls act alike in every mode and never ask a network for speech that it has not heard.
"""

import numpy as np

from hybrid_tts.speak.delivery import RANGES, Delivery
from hybrid_tts.speak.networks import LOG_F0, VOICING, Trajectory
from hybrid_tts.speak.selection import Shaping, Targets
from hybrid_tts.text.utterance import Prosody, Utterance

SEMITONE = np.log(2) / 12
QUESTION_RISE = 6 * SEMITONE  # above the sentence's mean
MIN_RISE, MAX_RISE = 0.15, 0.4  # seconds
MAX_SHIFT = 18 * SEMITONE
IMPOSED_RATES = (1 / 32, 32)  # wide, or a phone of the wrong length would move all that follow
_PLAIN = Prosody()


def prepare_rise(
    trajectory: Trajectory, utterance: Utterance, ends: np.ndarray
) -> np.ndarray | None:
    """Where the closing rise starts and ends in seconds, and the log F0 that it starts from.

    The trajectory's closing fall is levelled in place, so that no creaky units are selected.
    `ends` (P,) are the phones' ends in seconds.
    """
    step, values = trajectory.frame_ms / 1000, trajectory.values
    voiced = np.flatnonzero(values[: int(ends[-2] / step), VOICING] > 0.5)
    if not len(voiced):
        return None
    stressed = [row for row, segment in enumerate(utterance.segments()) if segment.stress == 1]
    end = (voiced[-1] + 1) * step
    accent = ends[stressed[-1] - 1] if stressed else 0.0
    start = max(float(np.clip(accent, end - MAX_RISE, end - MIN_RISE)), 0.0)
    base = values[voiced, LOG_F0].mean()
    values[int(start / step) :, LOG_F0] = base
    return np.array([start, end, base])


def make_shaping(
    utterance: Utterance,
    ends: np.ndarray,
    times: np.ndarray,
    delivery: Delivery,
    rise: np.ndarray | None,
) -> Shaping | None:
    """The controls at each of `times` (N,), or None for plain speech. `ends` is as above."""
    plain = (delivery.rate, delivery.pitch, delivery.volume) == (1, 0, 1)
    if plain and rise is None and all(word.prosody == _PLAIN for word in utterance.words):
        return None
    controls, word = [], utterance.words[0]
    for segment in utterance.segments():
        word = utterance.words[segment.word] if segment.word >= 0 else word
        # Silences were given the lengths that they should have in the output.
        rate = (
            np.clip(delivery.rate * word.prosody.rate, *RANGES["rate"]) if segment.word >= 0 else 1
        )
        pitch = np.clip(delivery.pitch + word.prosody.pitch, *RANGES["pitch"])
        controls.append((rate, pitch * SEMITONE, delivery.volume * word.prosody.volume))
    rates, shifts, gains = np.array(controls)[np.searchsorted(ends[:-1], times)].T
    melody = hold = np.zeros(len(times))
    if rise is not None:
        start, end, base = rise
        melody = base + QUESTION_RISE * np.interp(times, [start, end], [0, 1])
        hold = np.interp(times, [start - 0.05, start + 0.05], [0, 1])
    return Shaping(rates, shifts, gains, melody, hold)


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
