"""Exclamations, emphasis and the ends of questions, beyond what a voice's networks have learnt."""

from dataclasses import replace

import numpy as np
from msgspec import Struct

from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.networks import LOG_F0, MAGNITUDE, VOICING, Trajectory
from hybrid_tts.text.utterance import STRESSED, Prosody, Utterance, Word

SEMITONE = np.log(2) / 12
# An exclamation over the same words as a statement, by its force. Wider shifts sound rough.
EXCLAIMED = {1: Prosody(1, 2.1, 1.3), 2: Prosody(1, 3.2, 1.6), 3: Prosody(1, 3.7, 1.8)}
MIN_LEARNT = 1.5  # semitones; a smaller difference is lost in the choice of units
FOLLOWED = 0.6  # the share of a predicted difference that is counted on to reach the speech
# Semitones from the sentence's mean, at the start and the end.
CONTOURS = {"question": (0, 6), "rise": (-1, 5), "fall": (3, -4.5), "low": (-2, -4.5)}
MIN_CONTOUR, MAX_CONTOUR = 0.15, 0.4  # seconds
_MAX_ONSET = 0.15
_BLEND = 0.05  # seconds over which a contour takes hold, and lets go


class Contour(Struct, frozen=True):
    held: float  # seconds; it is level from here to the start
    start: float
    end: float
    first: float  # log F0
    last: float
    is_final: bool


def as_statement(utterance: Utterance) -> Utterance:
    *words, last = utterance.words
    return replace(utterance, words=(*words, replace(last, punctuation=".")))


def _pitch_and_level(inventory: Inventory, utterance: Utterance) -> np.ndarray:
    """Of the predicted voiced speech: the mean log F0, and the log of the RMS magnitude."""
    features, predictor = inventory.features(utterance), inventory.predictor
    values = predictor.acoustics(features, predictor.durations(features)).values
    power = np.exp(2 * values[:, MAGNITUDE], dtype=np.float64).mean(axis=1)
    weights = (values[:, VOICING] > 0.5) + 1e-6
    log_f0, power = np.average([values[:, LOG_F0], power], axis=1, weights=weights)
    return np.array([log_f0, np.log(power) / 2])


def learnt_exclamation(inventory: Inventory, utterance: Utterance) -> Prosody | None:
    """How far the networks raise an exclamation above its statement; None if too little."""
    own, plain = (_pitch_and_level(inventory, u) for u in (utterance, as_statement(utterance)))
    log_f0, level = (own - plain).tolist()
    if log_f0 < MIN_LEARNT * SEMITONE:
        return None
    return Prosody(1, FOLLOWED * log_f0 / SEMITONE, float(np.exp(min(level, FOLLOWED * level))))


def recorded_exclamation(share: float) -> Prosody:
    """What a sentence has already, if this share of it was recorded as an exclamation."""
    return Prosody(1, share * EXCLAIMED[1].pitch, EXCLAIMED[1].volume ** share)


def word_tone(word: Word, present: Prosody) -> Prosody:
    """What to add to a word, in a sentence that has `present` of an exclamation already."""
    tone = STRESSED if word.is_stressed else Prosody()
    if not word.force:
        return tone
    # A shout stays above an exclamation, however much of that is present.
    wanted, least = EXCLAIMED[word.force], EXCLAIMED[1]
    pitch = wanted.pitch - min(present.pitch, least.pitch)
    volume = wanted.volume / float(np.clip(present.volume, 0.7, least.volume))
    return Prosody(tone.rate, tone.pitch + pitch, tone.volume * volume)


def _voiced_end(voiced: np.ndarray, vowel_end: float, word_end: float) -> int:
    """The frame at which the voicing of a word's last vowel stops; `voiced` (V,) are frames."""
    count, limit = np.searchsorted(voiced, [int(vowel_end), int(word_end)])
    while 0 < count < limit and voiced[count] == voiced[count - 1] + 1:
        count += 1
    return int(voiced[count - 1]) + 1 if count else 0


def prepare_contours(
    trajectory: Trajectory, utterance: Utterance, ends: np.ndarray, *, rises: bool
) -> list[Contour]:
    """In order, from each marked word's last accent to its end. `ends` (P,) are seconds.

    The trajectory is levelled under each, in place, so that no creaky units are selected.
    """
    last = len(utterance.words) - 1
    kinds = {index: word.contour for index, word in enumerate(utterance.words) if word.contour}
    kinds |= {last: "question"} if rises else {}
    if not kinds:
        return []
    step, values = trajectory.frame_ms / 1000, trajectory.values
    voiced = np.flatnonzero(values[: int(ends[-2] / step), VOICING] > 0.5)
    if not len(voiced):
        return []
    base, contours, earliest = float(values[voiced, LOG_F0].mean()), [], 0.0
    words = utterance.words
    firsts = np.cumsum([1, *(len(word.phones) + word.pause for word in words)])
    accents = [row for row, segment in enumerate(utterance.segments()) if segment.stress == 1]
    for index, kind in sorted(kinds.items()):
        first, phones = int(firsts[index]), words[index].phones
        rows = range(first, first + len(phones))
        vowels = [row for row, phone in zip(rows, phones, strict=True) if phone[-1].isdigit()]
        end = step * _voiced_end(voiced, *(ends[[(vowels or rows)[-1], rows[-1]]] / step))
        if end <= earliest:
            continue
        accent = max((ends[row - 1] for row in accents if row < rows.stop), default=0.0)
        start = max(float(np.clip(accent, end - MAX_CONTOUR, end - MIN_CONTOUR)), earliest)
        # An option is held from its onset, so that all of the word moves one way.
        onset = np.clip(ends[first - 1], start - _MAX_ONSET, start) - _BLEND
        held = start if kind == "question" else max(float(onset), earliest)
        values[int(held / step) : None if index == last else round(end / step), LOG_F0] = base
        opening, closing = base + SEMITONE * np.array(CONTOURS[kind])
        contours.append(Contour(held, start, end, opening, closing, index == last))
        earliest = end
    return contours


def melody_of(contours: list[Contour], times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log F0 (N,) to follow at `times` (N,), and how firmly, from 0 to 1."""
    melody, hold = np.zeros(len(times)), np.zeros(len(times))
    for each in contours:
        release = max(each.end, each.held + _BLEND)
        knots = [each.held - _BLEND, each.held + _BLEND, release, release + _BLEND]
        own = np.interp(times, knots, [0, 1, 1, each.is_final])
        line = np.interp(times, [each.start, each.end], [each.first, each.last])
        melody, hold = np.where(own >= hold, line, melody), np.maximum(hold, own)
    return melody, hold
