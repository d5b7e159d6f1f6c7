"""Building as a Hydra application: `python -m hybrid_tts.train corpus=DIR [output=DIR]`."""

import json
from pathlib import Path
from typing import Any

import yaml
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from msgspec import to_builtins
from msgspec.structs import replace

from hybrid_tts.build.pipeline import build_from_settings, with_paths
from hybrid_tts.build.training.record import RECORD_FILES
from hybrid_tts.compose import overridden_keys, settings_from_config
from hybrid_tts.compose.plugins import run_application, typed_path
from hybrid_tts.errors import SettingsError, require
from hybrid_tts.output.guard import check_outputs, check_own_outputs
from hybrid_tts.settings.schema import Group, from_dict
from hybrid_tts.speak.storage import read_manifest
from hybrid_tts.system.files import replacing

CONFIG_NAME, FIGURES_NAME = "config.yaml", "figures.json"


class Arguments(Group, frozen=True):
    corpus: tuple[str, ...]
    untranscribed: tuple[str, ...]
    output: str | None
    lexicon: str | None
    language: str | None
    speaker: str | None


def _arguments(config: dict[str, Any]) -> Arguments:
    """Taken out of `config`. Hydra reads a folder such as 2024 as a number."""
    given = {name: config.pop(name, None) for name in Arguments.__struct_fields__}
    for name, value in given.items():
        if name in ("corpus", "untranscribed"):
            folders = value if isinstance(value, list) else [value]
            given[name] = [str(typed_path(str(each))) for each in folders if each is not None]
        elif isinstance(value, int | float):
            given[name] = str(value)
    return from_dict(Arguments, given)


def _voice_folder(output: str | None, folder: Path) -> Path:
    job = HydraConfig.get()
    if output is None:
        return folder / "voice"
    # A sweep's jobs would otherwise replace each other's voices.
    return (
        typed_path(output) / str(job.job.num)
        if job.mode == RunMode.MULTIRUN
        else typed_path(output)
    )


def train(config: dict[str, Any]) -> None:
    job, given = HydraConfig.get(), _arguments(config)
    settings = with_paths(settings_from_config(config, job.overrides.task), typed_path)
    if not (given.corpus or given.untranscribed or settings.download):
        raise SettingsError("no corpus was given; add corpus=DIR")
    require("train", "torch")  # for the checkpoints
    folder = Path(job.runtime.output_dir)
    output, lexicon = (
        _voice_folder(given.output, folder),
        given.lexicon and typed_path(given.lexicon),
    )
    clip = str(typed_path(given.speaker)) if given.speaker else None
    inputs = [Path(each) for each in (*given.corpus, *given.untranscribed, lexicon, clip) if each]
    check_outputs([output], inputs)
    check_own_outputs([folder / name for name in (CONFIG_NAME, FIGURES_NAME, *RECORD_FILES)])
    report = build_from_settings(
        given.corpus,
        output,
        settings,
        overridden_keys([key for key in job.overrides.task if key.startswith("voice.")]),
        given.untranscribed,
        lexicon or None,
        given.language,
        clip,
    )
    report.save_training(folder)
    built = read_manifest(output)
    ran = replace(given, output=None, lexicon=lexicon and str(lexicon), language=built.language)
    ran = replace(ran, speaker=clip)
    used = (
        to_builtins(ran)
        | to_builtins(settings)
        | {group: built.settings[group] for group in ("voice", "mode")}
    )
    used["model"]["adapt"] = built.settings["model"]["adapt"]
    figures = {
        "voice": str(output),
        "recordings": report.recordings,
        "minutes": report.minutes,
        "left_out": {problem.id: problem.reason for problem in report.left_out},
        "distortion": report.distortion,
        "stage_seconds": report.stage_seconds,
    }
    with replacing(folder / CONFIG_NAME) as draft:
        draft.write_text(
            yaml.safe_dump(used, sort_keys=False, allow_unicode=True), "utf-8", newline="\n"
        )
    with replacing(folder / FIGURES_NAME) as draft:
        draft.write_text(json.dumps(figures, indent=2), "utf-8", newline="\n")
    print(report.summary(), f"\nThe config, losses and checkpoints are in {folder}", sep="\n")


if __name__ == "__main__":
    run_application("train", "default", "hybrid_tts.train:train")
