"""From corpora to a voice, stage by stage."""

import logging
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from hybrid_tts.build.report import BuildReport
from hybrid_tts.build.runtime.workers import job_count
from hybrid_tts.compose import compose_settings, overridden_keys
from hybrid_tts.errors import require
from hybrid_tts.settings.build import Settings, VoiceSettings
from hybrid_tts.speak.storage import raw_manifest
from hybrid_tts.system.processes import Workers
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, language_code, warn_if_too_poor

Folder = str | PathLike[str]
_WORKERS_MODULES = ("hybrid_tts.build.people", "hybrid_tts.build.analysis")
_EARLY_JOBS = 4  # a build whose stages are all cached needs none
log = logging.getLogger(__name__)


def _paths(folders: Folder | Sequence[Folder]) -> list[Path]:
    return [Path(each) for each in ([folders] if isinstance(folders, str | PathLike) else folders)]


def _require_packages(settings: Settings) -> None:
    if settings.model.adapt == "train":
        require("train", "torch")
    require("studio", "onnx", "numba", "scipy")


def build_settings(recipe: str, overrides: Sequence[str]) -> Settings:
    """The settings of a build, once it is known that its packages are installed."""
    settings = compose_settings(recipe, overrides)
    _require_packages(settings)
    return settings


def with_paths(settings: Settings, locate: Callable[[str], Path]) -> Settings:
    """With each setting that names a folder passed through `locate`."""
    model, align, compute = settings.model, settings.align, settings.compute
    return replace(
        settings,
        model=replace(model, start=model.start and str(locate(model.start))),
        align=replace(align, pool=tuple(str(locate(path)) for path in align.pool)),
        compute=replace(compute, work_dir=compute.work_dir and str(locate(compute.work_dir))),
    )


def build_language(tag: str | None, output: Path | None) -> str:
    earlier = raw_manifest(output) if output else {}
    return language_code(tag or str(earlier.get("language", DEFAULT_LANGUAGE)))


def _with_credits(voice: VoiceSettings, given: Collection[str], output: Path) -> VoiceSettings:
    """With the earlier voice's licence and description, where this build states none."""
    if not (earlier := raw_manifest(output)):
        return voice
    unstated = compose_settings().voice
    for name in ("licence", "description"):
        is_stated = f"voice.{name}" in given or getattr(voice, name) != getattr(unstated, name)
        if not is_stated and isinstance(earlier.get(name), str):
            voice = replace(voice, **{name: earlier[name]})
    return voice


def build_voice(
    corpora: Folder | Sequence[Folder],
    output: Folder,
    *,
    recipe: str = "default",
    overrides: Sequence[str] = (),
    untranscribed: Folder | Sequence[Folder] = (),
    lexicon: Folder | Mapping[str, Any] | None = None,
    language: str | None = None,
    speaker: Folder | None = None,
) -> BuildReport:
    """Build a voice in `output` from one speaker's corpora. Finished stages are not run again.

    `recipe` is a bundled recipe's name or the path of a YAML file, and `overrides` are Hydra
    overrides such as `["model.acoustic.epochs=30"]`. With no corpora, a recipe that names a
    download builds from that. `untranscribed` folders add audio that has no text. `lexicon`
    gives pronunciations for the transcripts, and the voice keeps them. `language` is a tag
    such as "de" or "en-GB". A rebuild keeps the voice's language, licence and description, unless
    it is given others. `speaker` is a clip of the person whose voice is wanted, where the
    recordings hold several people.
    """
    settings, given = compose_settings(recipe, overrides), overridden_keys(overrides)
    return build_from_settings(
        corpora, output, settings, given, untranscribed, lexicon, language, speaker
    )


def build_from_settings(
    corpora: Folder | Sequence[Folder],
    output: Folder,
    settings: Settings,
    given: Collection[str],
    untranscribed: Folder | Sequence[Folder],
    lexicon: Folder | Mapping[str, Any] | None,
    language: str | None,
    speaker: Folder | None = None,
) -> BuildReport:
    """`build_voice`, once its settings are composed. `given` are the keys that were overridden."""
    code, folders = build_language(language, Path(output)), _paths(corpora)
    warn_if_too_poor(code)
    _require_packages(settings)
    from hybrid_tts.build.corpus.download import fetch_corpus

    if settings.download and folders:
        log.warning("the corpus given replaces the recipe's download, under the recipe's licence")
    elif settings.download:
        folders = [fetch_corpus(settings.download)]
    # A voice keeps its settings and is shared, and a mirror's address may be private.
    settings = replace(settings, download=None)
    settings = replace(settings, voice=_with_credits(settings.voice, given, Path(output)))
    clip = None if speaker is None else Path(speaker)
    with closing(Workers()) as workers:
        if settings.compute.backend == "local":
            workers.start(_WORKERS_MODULES, min(job_count(settings.compute), _EARLY_JOBS))
        from hybrid_tts.build.stages import run_stages

        more = (_paths(untranscribed), lexicon, code, clip, given, workers)
        return run_stages(folders, Path(output), settings, *more)
