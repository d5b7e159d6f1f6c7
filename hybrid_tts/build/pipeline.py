"""From corpora to a voice, stage by stage."""

import logging
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from hybrid_tts.build.report import BuildReport
from hybrid_tts.compose import compose_settings, overridden_keys
from hybrid_tts.errors import require
from hybrid_tts.settings.build import Settings, VoiceSettings
from hybrid_tts.speak.storage import raw_manifest
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, language_code

Folder = str | PathLike[str]
log = logging.getLogger(__name__)


def _paths(folders: Folder | Sequence[Folder]) -> list[Path]:
    return [Path(each) for each in ([folders] if isinstance(folders, str | PathLike) else folders)]


def build_settings(recipe: str, overrides: Sequence[str]) -> Settings:
    """The settings of a build, once it is known that its packages are installed."""
    settings = compose_settings(recipe, overrides)
    require("train", "torch", "onnx", "numba", "scipy")
    return settings


def build_language(tag: str | None, output: Path | None) -> str:
    earlier = raw_manifest(output) if output else {}
    return language_code(tag or str(earlier.get("language", DEFAULT_LANGUAGE)))


def _with_credits(voice: VoiceSettings, overrides: Sequence[str], output: Path) -> VoiceSettings:
    """With the earlier voice's licence and description, where this build states none."""
    earlier, unstated = raw_manifest(output), compose_settings().voice
    given = overridden_keys(overrides)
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
) -> BuildReport:
    """Build a voice in `output` from one speaker's corpora. Finished stages are not run again.

    `recipe` is a bundled recipe's name or the path of a YAML file, and `overrides` are Hydra
    overrides such as `["model.acoustic.epochs=30"]`. With no corpora, a recipe that names a
    download builds from that. `untranscribed` folders add audio that has no text. `lexicon`
    gives pronunciations for the transcripts, and the voice keeps them. `language` is a tag
    such as "de" or "en-GB". A rebuild keeps the voice's language, licence and description, unless
    it is given others.
    """
    code = build_language(language, Path(output))
    settings, folders = build_settings(recipe, overrides), _paths(corpora)
    from hybrid_tts.build.corpus.download import fetch_corpus
    from hybrid_tts.build.stages import run_stages

    if settings.download and folders:
        log.warning("the corpus given replaces the recipe's download, under the recipe's licence")
    elif settings.download:
        folders = [fetch_corpus(settings.download)]
    # A voice keeps its settings and is shared, and a mirror's address may be private.
    settings = replace(settings, download=None)
    settings = replace(settings, voice=_with_credits(settings.voice, overrides, Path(output)))
    return run_stages(folders, Path(output), settings, _paths(untranscribed), lexicon, code)
