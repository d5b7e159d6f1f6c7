"""What is kept of training: each epoch's losses, as a table and a plot, and the checkpoints."""

import csv
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hybrid_tts.errors import SettingsError, require
from hybrid_tts.system.files import make_folder, replacing
from hybrid_tts.system.processes import Child

NETWORK_NAMES = ("duration", "acoustic")
TABLE_NAME, PLOT_NAME = "losses.csv", "losses.svg"
RECORD_FILES = (TABLE_NAME, PLOT_NAME, *(f"{name}.pt" for name in NETWORK_NAMES))
_TEMPLATE = Path(__file__).with_name("losses.svg")
_WIDTH, _HEIGHT = 300, 200  # of one network's axes, in pixels


class Loss(NamedTuple):
    training: float  # the mean over the epoch, with dropout
    validation: float | None  # after the epoch; None if no sentence was held out


@dataclass(frozen=True)
class Training:
    losses: tuple[Loss, ...]  # by epoch
    weights: Path  # .pt, or .onnx if only fitted; in the cache, so a later build may prune it


def start_checkpoints(folder: str) -> dict[str, Path]:
    """The files that `model.start` names, by network."""
    paths = {name: Path(folder).expanduser() / f"{name}.pt" for name in NETWORK_NAMES}
    for path in paths.values():
        if not path.is_file():
            raise SettingsError(
                f"model.start has no {path.name} in {folder}; "
                "name the folder of a training job, or of `build --training-dir`"
            )
    return paths


def _axes(losses: Sequence[Loss]) -> dict[str, Any]:
    """The curves and ticks of one network, in pixels from the top left of its axes."""
    curves = {part: [getattr(loss, part) for loss in losses] for part in Loss._fields}
    curves = {part: values for part, values in curves.items() if None not in values}
    low, high = min(map(min, curves.values())), max(map(max, curves.values()))
    margin = 0.05 * (high - low) or 0.5
    low, high = low - margin, high + margin
    x = (np.arange(len(losses)) + 0.5) * _WIDTH / len(losses)

    def y(values: Any) -> np.ndarray:
        return np.interp(values, [low, high], [_HEIGHT, 0]).round(1)

    levels = np.linspace(low, high, 5)
    return {
        "curves": {part: [*zip(x.round(1), y(v), strict=True)] for part, v in curves.items()},
        "epochs": [(round(x[n], 1), n + 1) for n in range(0, len(x), 1 + len(x) // 9)],
        "levels": [(y(level), f"{level:.4g}") for level in levels],
    }


def write_record(trained: Mapping[str, Training], folder: Path) -> None:
    import jinja2

    require("train", "torch")
    make_folder(folder)
    with (
        replacing(folder / TABLE_NAME) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        table = csv.writer(file)
        table.writerow(["network", "epoch", "training_loss", "validation_loss"])
        for name, training in trained.items():
            table.writerows((name, n, *loss) for n, loss in enumerate(training.losses, start=1))
    template = jinja2.Template(_TEMPLATE.read_text("utf-8"), trim_blocks=True)
    panels = {name: _axes(training.losses) for name, training in trained.items()}
    with replacing(folder / PLOT_NAME) as draft:
        draft.write_text(
            template.render(panels=panels, width=_WIDTH, height=_HEIGHT), "utf-8", newline="\n"
        )
    with Child() as child:
        for name, training in trained.items():
            checkpoint = folder / f"{name}.pt"
            if training.weights.suffix == ".pt":
                with replacing(checkpoint) as draft:
                    shutil.copyfile(training.weights, draft)
            else:
                job = (training.weights, list(map(tuple, training.losses)), checkpoint)
                list(child.run("hybrid_tts.build.trainer:write_checkpoint", *job))
