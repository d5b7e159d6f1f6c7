"""From corpora to a voice, stage by stage."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from hybrid_tts.build.report import BuildReport
from hybrid_tts.config import compose_settings
from hybrid_tts.extras import require

Folder = str | PathLike[str]


def build_voice(
    corpora: Folder | Sequence[Folder],
    output: Folder,
    *,
    recipe: str = "default",
    overrides: Sequence[str] = (),
) -> BuildReport:
    """Build a voice in `output` from one speaker's corpora. Finished stages are not run again.

    `recipe` is a bundled recipe's name or the path of a YAML file, and `overrides` are Hydra
    overrides such as `["model.acoustic.epochs=30"]`.
    """
    settings = compose_settings(recipe, overrides)
    require("train", "torch", "onnx", "joblib")
    from hybrid_tts.build.stages import run_stages

    folders = [corpora] if isinstance(corpora, str | PathLike) else corpora
    return run_stages([Path(folder) for folder in folders], Path(output), settings)
