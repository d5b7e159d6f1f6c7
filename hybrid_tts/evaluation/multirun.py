"""Plain Hydra: `python -m hybrid_tts.evaluation.multirun -m run.sentences=FILE mode=a,b`.

Each job is an experiment of one condition in the job's own folder, so any launcher can run it.
"""

import logging
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml
from hydra.core.hydra_config import HydraConfig
from msgspec import to_builtins
from msgspec.structs import replace
from omegaconf import MISSING

from hybrid_tts.build.pipeline import with_paths
from hybrid_tts.bundled import STARTER
from hybrid_tts.compose import as_override, compose_settings, load_mode, settings_from_config
from hybrid_tts.compose.plugins import run_application, typed_path
from hybrid_tts.errors import SettingsError, require
from hybrid_tts.output.guard import check_own_outputs
from hybrid_tts.settings import flatten
from hybrid_tts.settings.build import Settings
from hybrid_tts.settings.schema import Group, from_dict
from hybrid_tts.speak.storage import read_manifest
from hybrid_tts.system.files import replacing

log = logging.getLogger(__name__)


class RunOptions(Group, frozen=True):
    """What `ablate` takes as options."""

    sentences: str
    first: int | None
    voice: str | None
    corpus: tuple[str, ...]
    language: str
    asr: str | None
    mos: bool
    bfloat16: bool


def _as_arguments(settings: Settings, stated: Collection[str]) -> list[str]:
    """The overrides that turn the default recipe into `settings`, and those of `stated` keys."""
    usual = flatten(to_builtins(replace(compose_settings(), mode=load_mode(settings.mode.name))))
    return [f"mode={settings.mode.name}"] + [
        as_override(key, value)
        for key, value in flatten(to_builtins(replace(settings, download=None))).items()
        if value != usual[key] or key in stated
    ]


def evaluate(config: dict[str, Any]) -> None:
    require("eval", "matplotlib", "scipy")
    from hybrid_tts.evaluation.ablation import run_experiment
    from hybrid_tts.evaluation.conditions import Experiment
    from hybrid_tts.evaluation.results import text_table
    from hybrid_tts.evaluation.sentences import load_sentences
    from hybrid_tts.evaluation.voices import VoiceSource
    from hybrid_tts.recognition.judges import Judges
    from hybrid_tts.text.languages import language_code

    own = {name: config.pop(name, None) for name in ("run", "speech", "minutes")}
    options = from_dict(RunOptions, own["run"], "run")
    if options.sentences == MISSING:
        raise SettingsError("there is nothing to speak; give run.sentences=FILE")
    if options.first is not None and options.first < 1:
        raise SettingsError("run.first must be at least 1")
    job = HydraConfig.get()
    settings = with_paths(settings_from_config(config, job.overrides.task), typed_path)
    folder, used = Path(job.runtime.output_dir), own | to_builtins(settings)
    stated = {item.lstrip("+").partition("=")[0] for item in job.overrides.task}
    voice = typed_path(options.voice) if options.voice else None
    language = language_code(options.language)
    if options.corpus:
        stated |= settings.mode.changes_for(0).keys()  # or a short corpus would change them
    else:
        built = read_manifest(voice or STARTER)
        language = built.language
        used |= {name: values for name, values in built.settings.items() if name != "mode"}
        if built.mode == settings.mode.name:
            stated |= built.mode_changes.keys()  # or the voice's values would win over the config's
        if "mode" not in stated and (built.mode != settings.mode.name or built.mode_changes):
            log.info("speaking in the config's mode, not as the voice was built")
    arguments = _as_arguments(settings, stated)
    arguments += [as_override(name, own[name]) for name in ("speech", "minutes")]
    if own["speech"] == "natural":  # no other setting applies
        arguments = ["speech=natural"]
    check_own_outputs([folder / "config.yaml"])
    results = run_experiment(
        Experiment(),
        arguments,
        VoiceSource(voice, tuple(map(typed_path, options.corpus)), language=language),
        load_sentences(typed_path(options.sentences), options.first, language),
        Judges(options.asr, options.mos, options.bfloat16, language),
        folder,
        jobs=1,
    )
    with replacing(folder / "config.yaml") as draft:
        draft.write_text(
            yaml.safe_dump(used, sort_keys=False, allow_unicode=True), "utf-8", newline="\n"
        )
    print(" ".join(arguments), text_table(results), sep="\n", flush=True)


if __name__ == "__main__":
    run_application("multirun", "multirun", "hybrid_tts.evaluation.multirun:evaluate")
