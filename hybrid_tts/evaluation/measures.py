"""What is measured for each sentence, and how sentences add up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

RESAMPLES = 2000


@dataclass(frozen=True)
class Measure:
    title: str
    decimals: int
    tested: bool = False  # whether conditions are compared on it for significance


MEASURES = {
    "mos": Measure("Predicted MOS", 2, tested=True),
    "wer": Measure("WER (%)", 1, tested=True),
    "cer": Measure("CER (%)", 1, tested=True),
    "word_f1": Measure("Word F1", 3, tested=True),
    "spectral_db": Measure("Spectral distortion (dB)", 2, tested=True),
    "f0_hz": Measure("F0 error (Hz)", 1, tested=True),
    "voicing_error": Measure("Voicing error (%)", 1, tested=True),
    "joins_per_second": Measure("Joins a second", 1),
    "unit_ms": Measure("Unit length (ms)", 1),
    "longest_stretch_ms": Measure("Longest stretch (ms)", 0),
    "outliers": Measure("Cost outliers (%)", 1),
    "speed": Measure("Speech per CPU second (s)", 1),
}


class Score(NamedTuple):
    """One sentence's value. Its weight is a rate's denominator, such as WER's count of words."""

    value: float
    weight: float = 1.0


Scores = dict[str, Score]


@dataclass(frozen=True)
class Estimate:
    """A weighted mean and its 95% confidence interval; None for a single sentence."""

    value: float
    low: float | None
    high: float | None

    def format(self, decimals: int) -> str:
        bounds = "" if self.low is None else f" [{self.low:.{decimals}f}, {self.high:.{decimals}f}]"
        return f"{self.value:.{decimals}f}{bounds}"


def estimate(scores: Sequence[Score]) -> Estimate:
    """A percentile bootstrap over sentences, seeded so that a report can be repeated."""
    values, weights = np.array(scores, float).T
    mean = float(np.average(values, weights=weights))
    if len(scores) < 2:
        return Estimate(mean, None, None)
    generator = np.random.default_rng(0)
    draws = (generator.integers(len(values), size=len(values)) for _ in range(RESAMPLES))
    means = [values[rows] @ weights[rows] / weights[rows].sum() for rows in draws]
    low, high = np.percentile(means, [2.5, 97.5])
    return Estimate(mean, float(low), float(high))


def summarise(sentences: Sequence[Mapping[str, Score]]) -> dict[str, Estimate]:
    """Each measure over the sentences that have it."""
    columns = {name: [row[name] for row in sentences if name in row] for name in MEASURES}
    return {name: estimate(scores) for name, scores in columns.items() if scores}
