"""Takes that are slower or less distinct than the speaker's others."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy.special import ndtr, stdtrit

from hybrid_tts.analysis.grouping import spread
from hybrid_tts.build.align.mfcc import CEPSTRA
from hybrid_tts.build.alignment import Labelled
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.speak.labels import Label

MIN_PHONES = 12  # anyone draws out a word or two
MIN_TAKES = 8  # of that length, to show what is usual
SLOW, SLOW_DEVIATIONS = 1.4, 3.2  # foreign names alone can add a third
BLURRED, BLURRED_DEVIATIONS = 1.1, 3.5  # echo alone seldom gives so much
_SMOOTHED, _STEP = 6, 8  # frames
_FIT_WEIGHT = 0.3
_STEADY_PHONES = 40  # a longer take varies no less
_USUAL_TAKES = 100  # with more, the limit rises, or chance alone would take some past it
_SPREAD_EFFICIENCY = 0.37  # of a median deviation: the degrees of freedom that a take adds


def _phone_lengths(label: Label) -> list[tuple[str, bool, int]]:
    """Each phone, whether its word ends a written phrase, and its frames."""
    words = label.utterance.words
    pairs = zip(label.utterance.segments(), label.durations.sum(axis=1), strict=True)
    return [(s.phone, bool(words[s.word].punctuation), n) for s, n in pairs if s.word >= 0]


def _paces(labels: Sequence[Label]) -> np.ndarray:
    """The log of the time that each take's phones last, over what those phones usually do.

    Everyone draws out a phrase's last word, so a take of many short phrases is given more time.
    """
    takes = [_phone_lengths(label) for label in labels]
    names, is_final, frames = map(np.array, zip(*chain.from_iterable(takes), strict=True))
    phones = np.unique(names, return_inverse=True)[1]
    usual = np.ones(len(frames))
    for groups in (phones, is_final.astype(np.intp)):
        usual *= np.bincount(groups, frames)[groups] / np.bincount(groups, usual)[groups]
    owners = np.repeat(np.arange(len(takes)), [len(take) for take in takes])
    return np.log(np.bincount(owners, frames) / np.bincount(owners, usual))


def _blur(features: np.ndarray, label: Label) -> float:
    """Higher as the spectrum moves less, sounds start more softly, and the phones fit worse."""
    spoken = np.repeat(label.spoken(), label.durations.sum(axis=1))[: len(features)]
    sums = np.cumsum(features[: len(spoken), :CEPSTRA][spoken], axis=0, dtype=np.float64)
    smooth = (sums[_SMOOTHED:] - sums[:-_SMOOTHED]) / _SMOOTHED
    steps = smooth[_STEP:] - smooth[:-_STEP]
    movement = np.sqrt(np.square(steps[:, 1:]).sum(axis=1).mean())
    onsets = np.percentile(steps[:, 0], 95)
    return float(-np.log(max(movement * onsets, 1e-3)) - _FIT_WEIGHT * label.score)


def _excess(values: np.ndarray, phones: np.ndarray, least: float, deviations: float) -> np.ndarray:
    """Above the median, where that is by `least` and by more than this speaker varies; else 0."""
    excess = values - np.median(values)
    scaled = excess * np.sqrt(np.minimum(phones, _STEADY_PHONES))
    # Few takes tell their spread poorly, so the limit is as rare a value of Student's t.
    chance = ndtr(-deviations) * min(1, _USUAL_TAKES / len(values))
    limit = stdtrit(_SPREAD_EFFICIENCY * len(values), 1 - chance) * spread(scaled)
    return np.where((excess > least) & (scaled > limit), excess, 0)


def drop_slurred(labelled: Sequence[Labelled]) -> tuple[list[Labelled], list[Problem]]:
    """Someone whose speech is always slow or slurred loses none."""
    judged = [(item, label) for item, label in labelled if label.spoken().sum() >= MIN_PHONES]
    if len(judged) < MIN_TAKES:
        return list(labelled), []
    labels = [label for _, label in judged]
    phones = np.array([label.spoken().sum() for label in labels])
    paces = _paces(labels)
    blurs = np.array([_blur(item.mfcc(), label) for item, label in judged])
    slow = _excess(paces, phones, np.log(SLOW), SLOW_DEVIATIONS)
    slow[blurs < np.median(blurs)] = 0  # a line that is drawn out on purpose stays crisp
    blurred = _excess(blurs + np.maximum(paces, 0), phones, BLURRED, BLURRED_DEVIATIONS)
    reasons = {}
    for label, slowness, blur in zip(labels, slow, blurred, strict=True):
        if blur:
            reasons[label.id] = "it sounds slurred: its sounds are less distinct than is usual"
        elif slowness:
            reasons[label.id] = f"it takes {np.exp(slowness):.1f} times as long to say as is usual"
    problems = [Problem(name, reason, "slurred") for name, reason in reasons.items()]
    return [pair for pair in labelled if pair[1].id not in reasons], problems
