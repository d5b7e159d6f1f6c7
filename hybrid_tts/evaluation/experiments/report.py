"""An experiment's page: its table, plots, tests and samples."""

import base64
import io
from collections.abc import Sequence
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from hybrid_tts.evaluation.experiments.experiment import Experiment
from hybrid_tts.evaluation.measures import MEASURES
from hybrid_tts.evaluation.results import Result, measure_names
from hybrid_tts.evaluation.significance import LEVEL, Comparison
from hybrid_tts.system.files import replacing

TEMPLATE = Path(__file__).parent / "templates" / "report.html"
SENTENCES_SHOWN = 10
_COLOUR = "#1f5fa8"


def _plot(measure: str, results: Sequence[Result]) -> str:
    """Each sentence as a dot, below the mean and its interval. Returns an SVG data URL."""
    shown = [result for result in results if measure in result.summary]
    figure = Figure(figsize=(5, 0.9 + 0.32 * len(shown)), layout="constrained")
    axes = figure.subplots()
    for row, result in enumerate(shown):
        values = [item.scores[measure].value for item in result.samples if measure in item.scores]
        axes.plot(values, [row + 0.27] * len(values), ".", color="0.45", alpha=0.45)
        estimate = result.summary[measure]
        if estimate.low is not None and estimate.high is not None:
            axes.plot([estimate.low, estimate.high], [row, row], color=_COLOUR, linewidth=2.5)
        axes.plot(estimate.value, row, "o", color=_COLOUR)
    names = [r.name if len(r.name) <= 36 else f"{r.name[:12]}…{r.name[-23:]}" for r in shown]
    axes.set_yticks(range(len(shown)), names, fontsize=9)
    axes.set_ylim(len(shown) - 0.5, -0.5)
    axes.set_title(MEASURES[measure].title, fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="x", color="0.92")
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"


def write_page(
    path: Path,
    experiment: Experiment,
    results: Sequence[Result],
    settings: Sequence[str],
    comparisons: Sequence[Comparison],
    judges: Sequence[str],
) -> None:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(TEMPLATE.read_text("utf-8")).render(
        experiment=experiment,
        results=results,
        settings=settings,
        measures={name: MEASURES[name] for name in measure_names(results)},
        plots={name: _plot(name, results) for name in measure_names(results)},
        comparisons=comparisons,
        level=LEVEL,
        judges=judges,
        shown=SENTENCES_SHOWN,
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
