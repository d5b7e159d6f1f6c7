"""Scored systems, as a table for the terminal, as JSON data and as CSV."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hybrid_tts.evaluation.measures import MEASURES, Estimate, summarise
from hybrid_tts.evaluation.speaking import Sample
from hybrid_tts.system.files import replacing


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


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6g}"
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """With a byte-order mark, by which spreadsheets know UTF-8."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(_csv_cell, row) for row in (header, *rows))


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
