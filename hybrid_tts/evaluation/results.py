"""What is measured for each sentence, how sentences add up, and the tables that show it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hybrid_tts.evaluation.sentences import Sentence
from hybrid_tts.textio.tables import write_csv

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


@dataclass(frozen=True)
class Sample:
    """A file that speaks a sentence, and what is known of it so far."""

    sentence: Sentence
    path: Path
    scores: Scores = field(default_factory=dict)
    heard: str | None = None


@dataclass(frozen=True)
class Result:
    name: str
    samples: Sequence[Sample]

    @cached_property
    def summary(self) -> dict[str, Estimate]:
        return summarise([sample.scores for sample in self.samples])

    def cell(self, measure: str) -> str:
        found = self.summary.get(measure)
        return found.format(MEASURES[measure].decimals) if found else "-"

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "measures": {name: asdict(estimate) for name, estimate in self.summary.items()},
            "sentences": [
                {"id": sample.sentence.id, "text": sample.sentence.text, "heard": sample.heard}
                | {name: score.value for name, score in sample.scores.items()}
                for sample in self.samples
            ],
        }


def measure_names(results: Sequence[Result]) -> list[str]:
    return [name for name in MEASURES if any(name in result.summary for result in results)]


def text_table(results: Sequence[Result]) -> str:
    """A row for each measure and a column for each system, three systems to a block."""
    blocks = []
    for block in (results[first : first + 3] for first in range(0, len(results), 3)):
        rows = [["", *(result.name for result in block)]]
        rows += [[MEASURES[m].title, *(r.cell(m) for r in block)] for m in measure_names(block)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        blocks.append("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
    count = len(results[0].samples)
    return "\n\n".join([*blocks, f"Sentences: {count}. Brackets hold 95% confidence intervals."])


def write_summary_csv(path: Path, results: Sequence[Result], settings: Sequence[str]) -> None:
    names = measure_names(results)
    header = [f"{name}{part}" for name in names for part in ("", "_low", "_high")]
    rows = []
    for result, overrides in zip(results, settings, strict=True):
        row: list[object] = [result.name, overrides, len(result.samples)]
        for name in names:
            row += astuple(result.summary[name]) if name in result.summary else (None,) * 3
        rows.append(row)
    write_csv(path, ["condition", "settings", "sentences", *header], rows)


def write_sentence_csv(path: Path, results: Sequence[Result]) -> None:
    columns = ["id", "text", "heard", *measure_names(results)]
    rows = (
        [result.name, *map(sentence.get, columns)]
        for result in results
        for sentence in result.to_dict()["sentences"]
    )
    write_csv(path, ["condition", *columns], rows)
