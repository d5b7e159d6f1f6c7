"""Takes that are slower or less distinct than the speaker's others."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, stdtrit

from hybrid_tts.analysis.grouping import spread
from hybrid_tts.build.align.mfcc import CEPSTRA
from hybrid_tts.build.alignment import Labelled
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.speak.labels import Label

MIN_PHONES = 12  # anyone draws out a word or two
MIN_TAKES = 8  # of that length, to show what is usual
SLOW, SLOW_DEVIATIONS = 1.33, 3.2
BLURRED, BLURRED_DEVIATIONS = 1.1, 3.5  # echo alone seldom gives so much
_SMOOTHED, _STEP = 6, 8  # frames
_FIT_WEIGHT = 0.3
_STEADY_PHONES = 40  # a longer take varies no less
_SPREAD_EFFICIENCY = 0.37  # of a median deviation: the degrees of freedom that a take adds


def _spoken(label: Label) -> np.ndarray:
    return np.array([segment.word >= 0 for segment in label.utterance.segments()])


def _phone_lengths(label: Label) -> list[tuple[str, int]]:
    """In frames."""
    pairs = zip(label.utterance.segments(), label.durations.sum(axis=1), strict=True)
    return [(segment.phone, frames) for segment, frames in pairs if segment.word >= 0]


def _paces(labels: Sequence[Label]) -> np.ndarray:
    """The log of the time that each take's phones last, over what those phones usually do."""
    takes = [_phone_lengths(label) for label in labels]
    lengths = defaultdict(list)
    for phone, frames in (pair for take in takes for pair in take):
        lengths[phone].append(frames)
    usual = {phone: np.mean(frames) for phone, frames in lengths.items()}
    return np.log([sum(n for _, n in take) / sum(usual[p] for p, _ in take) for take in takes])


def _blur(features: np.ndarray, label: Label) -> float:
    """Higher as the spectrum moves less, sounds start more softly, and the phones fit worse."""
    spoken = np.repeat(_spoken(label), label.durations.sum(axis=1))[: len(features)]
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
    limit = stdtrit(_SPREAD_EFFICIENCY * len(values), ndtr(deviations)) * spread(scaled)
    return np.where((excess > least) & (scaled > limit), excess, 0)


def drop_slurred(labelled: Sequence[Labelled]) -> tuple[list[Labelled], list[Problem]]:
    """Someone whose speech is always slow or slurred loses none."""
    judged = [(item, label) for item, label in labelled if _spoken(label).sum() >= MIN_PHONES]
    if len(judged) < MIN_TAKES:
        return list(labelled), []
    labels = [label for _, label in judged]
    phones = np.array([_spoken(label).sum() for label in labels])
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
