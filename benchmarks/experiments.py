"""Repeat the papers' experiments, and make the table and plot of docs/experiments.md."""

import argparse
import csv
import io
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks import report
from benchmarks.experiment_runs import RUNS, SENTENCES, Materials, ablate
from benchmarks.processes import ROOT, BenchmarkError
from hybrid_tts.evaluation.significance import LEVEL, holm, signed_rank_p
from hybrid_tts.system.files import make_folder, replacing

PAGE = ROOT / "docs" / "experiments.md"
PLOT_NAME = "sweeps.png"
MEASURES = {"mos": ("Predicted MOS", 2), "wer": ("WER, %", 1)}


@dataclass(frozen=True)
class Row:
    title: str
    runs: tuple[str, ...]
    prefix: str = ""  # of the names of its conditions
    axis: str = ""  # a sweep that is plotted names what it varies


@dataclass(frozen=True)
class Point:
    label: str
    summary: dict[str, str]  # its row of results.csv
    sentences: list[dict[str, str]]  # its rows of sentences.csv


def _domain_rows(mode: str) -> list[Row]:
    return [
        Row(f"Domain, `{mode}`, {text} text", (f"general_on_{text}", f"cooking_on_{text}"), mode)
        for text in ("cooking", "general")
    ]


ROWS = (
    Row("Seven conditions", ("seven_conditions",)),
    Row("Matched, small units", ("matched",), "small_unit_greedy"),
    Row("Matched, halfphones", ("matched",), "halfphone"),
    Row("α, small units", ("alpha_small_unit",), axis="α"),
    Row("α, halfphones", ("alpha_halfphone",), axis="α"),
    Row("Unit size", ("unit_size",), axis="m, frames"),
    Row("Candidates", ("candidates",), axis="γ"),
    Row("Data, diphones", ("data_amount",), "diphone", "minutes"),
    Row("Data, small units", ("data_amount",), "small_unit_greedy", "minutes"),
    Row("Target to join", ("target_join",)),
    Row("Cost limits", ("cost_limits",)),
    Row("Pitch marker", ("pitch_marker",)),
    Row("Pooled alignment", ("pooled_alignment",)),
    *_domain_rows("diphone"),
    *_domain_rows("small_unit"),
)


def _read(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_points(row: Row, folder: Path) -> list[Point]:
    points = []
    for run in row.runs:
        sentences = _read(folder / run / "sentences.csv")
        for summary in _read(folder / run / "results.csv"):
            name = summary["condition"]
            if int(summary["sentences"]) < SENTENCES:
                raise BenchmarkError(f"{run} had under {SENTENCES} sentences; give a longer text")
            if name.startswith(row.prefix):
                label = run.partition("_")[0] if len(row.runs) > 1 else name.rpartition("=")[2]
                own = [each for each in sentences if each["condition"] == name]
                points.append(Point(label, summary, own))
    return points


def cells(points: Sequence[Point], measure: str) -> str:
    """Each point's figure, starred where it differs significantly from the first point's."""
    first, *rest = ([float(each[measure]) for each in point.sentences] for point in points)
    tests = [signed_rank_p([b - a for a, b in zip(first, other, strict=True)]) for other in rest]
    stars = ["", *("\\*" if p < LEVEL else "" for p in holm(tests))]
    return ", ".join(
        f"{float(point.summary[measure]):.{MEASURES[measure][1]}f}{star}"
        for point, star in zip(points, stars, strict=True)
    )


def plot(sweeps: dict[Row, list[Point]]) -> bytes:
    figure = Figure(figsize=(2 * len(sweeps), 4.4), layout="constrained")
    grid = figure.subplots(len(MEASURES), len(sweeps), sharex="col", sharey="row", squeeze=False)
    for column, (row, points) in zip(grid.T, sweeps.items(), strict=True):
        labels = [point.label for point in points]
        for axes, measure in zip(column, MEASURES, strict=True):
            values, lows, highs = (
                [float(point.summary[measure + part]) for point in points]
                for part in ("", "_low", "_high")
            )
            axes.plot(labels, values, "o-")
            axes.fill_between(labels, lows, highs, alpha=0.2)
            axes.grid(axis="y", color="0.9")
            axes.spines[["top", "right"]].set_visible(False)
        column[0].set_title(row.title, fontsize=11)
        column[-1].set_xlabel(row.axis)
    for axes, (title, _) in zip(grid[:, 0], MEASURES.values(), strict=True):
        axes.set_ylabel(title)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=90)
    return image.getvalue()


def _measure(options: argparse.Namespace) -> str:
    make_folder(options.out_dir)
    materials = Materials(
        options.corpus, options.other, options.kokoro, options.sentences, options.out_dir
    )
    names = options.only or list(RUNS)
    for name in names:
        ablate(name, materials, bfloat16=options.bfloat16)
    found = {row: read_points(row, materials.folder) for row in ROWS if set(row.runs) <= set(names)}
    if sweeps := {row: points for row, points in found.items() if row.axis}:
        path = (PAGE.parent if options.write else materials.folder) / PLOT_NAME
        with replacing(path) as draft:
            draft.write_bytes(plot(sweeps))
        print(f"Wrote {path}", file=sys.stderr)
    rows = [
        [row.title, ", ".join(p.label for p in points), *(cells(points, m) for m in MEASURES)]
        for row, points in found.items()
    ]
    return report.table(["Experiment", "Conditions", *(t for t, _ in MEASURES.values())], rows)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.experiments", description=__doc__)
    add, scope = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    for name, help in (
        ("--corpus", "a speaker's recordings, of over 40 minutes"),
        ("--other", "another speaker's, for pooled alignment"),
        ("--kokoro", "a folder of Kokoro's voices, for the domain's recordings"),
        ("--sentences", f"a file of at least {SENTENCES} id|text lines"),
        ("--out-dir", "where the voices and reports are kept; run again to resume"),
    ):
        add(name, type=Path, required=True, metavar="PATH", help=help)
    add("--bfloat16", action="store_true", help="judge in bfloat16, as `ablate` does")
    scope("--only", nargs="+", choices=list(RUNS), metavar="RUN", help=", ".join(RUNS))
    scope("--write", action="store_true", help="put the table and plot in docs/experiments.md")
    options = parser.parse_args(arguments)
    return report.publish("experiments", lambda: _measure(options), PAGE if options.write else None)


if __name__ == "__main__":
    raise SystemExit(main())
