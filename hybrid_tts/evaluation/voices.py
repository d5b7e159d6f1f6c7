"""The voice that each condition speaks with: the one given, or one built for it."""

import functools
import logging
import re
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from msgspec import to_builtins

import hybrid_tts
from hybrid_tts.audio.files import audio_info
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.lexicons import copy_lines, gather_lexicon
from hybrid_tts.build.pipeline import build_voice
from hybrid_tts.build.training.record import start_checkpoints
from hybrid_tts.bundled import BASE, STARTER
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import AudioError, SettingsError
from hybrid_tts.evaluation.conditions import Condition
from hybrid_tts.prepare.lexicons import save_text
from hybrid_tts.settings import flatten
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.speak.manifest import MANIFEST_NAME
from hybrid_tts.speak.storage import read_manifest
from hybrid_tts.system.files import file_digest, make_folder, replacing
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.user_lexicon import LEXICON_NAME

_SOURCE_SUFFIXES = (".py", ".json", ".dict", ".txt", ".tsv", ".yaml", ".gz")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class VoiceSource:
    """Corpora to build from with a build recipe; without them a voice, by default the starter."""

    voice: Path | None = None
    corpora: tuple[Path, ...] = ()
    recipe: str = "default"
    language: str = DEFAULT_LANGUAGE

    def __post_init__(self) -> None:
        if self.voice and self.corpora:
            raise SettingsError("both a voice and a corpus were given; give only one of them")

    def default_mode(self) -> str:
        if self.corpora:
            return compose_settings(self.recipe).mode.name
        return read_manifest(self.voice or STARTER).mode


@functools.cache
def code_digest() -> str:
    """Changes with the package's code and data, and with the versions of its libraries."""
    files = sorted(Path(hybrid_tts.__file__).parent.rglob("*"))
    versions = {}
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("hybrid-tts") or ():
            name = re.split(r"[^\w.-]", requirement)[0]
            versions[name] = [found.version for found in metadata.distributions(name=name)]
    sources = (path for path in files if path.suffix in _SOURCE_SUFFIXES)
    return cache_key([*map(file_digest, sources)], versions)


def link_first_minutes(
    corpora: Sequence[Path], minutes: float, folder: Path, language: str = DEFAULT_LANGUAGE
) -> None:
    """Make in `folder` a corpus of the first recordings, by id, that add up to `minutes`.

    It has the lexicons of all the corpora, so that only the amount of speech differs.
    """
    seconds, loaded = 0.0, [load_corpus(corpus, language) for corpus in corpora]
    make_folder(folder)
    if entries := gather_lexicon((corpus.lexicon for corpus in loaded), language):
        save_text(folder / LEXICON_NAME, "\n".join(copy_lines("", entries, language)))
    for number, corpus in enumerate(loaded, start=1):
        for recording in corpus.recordings:
            try:
                seconds += audio_info(recording.path)[0]
            except AudioError as error:
                log.warning("%s is left out: %s", recording.id, error)
                continue
            may_clash = len(corpora) > 1 or f"{recording.id.lower()}.txt" == LEXICON_NAME
            stem = f"{number}-{recording.id}" if may_clash else recording.id
            link = folder / f"{stem}{recording.path.suffix}"
            try:
                link.hardlink_to(recording.path.resolve())
            except OSError:  # it is on another disk
                shutil.copyfile(recording.path, link)
            (folder / f"{stem}.txt").write_text(recording.text, encoding="utf-8", newline="\n")
            if seconds >= 60 * minutes:
                return
    log.warning("minutes=%g takes all of the corpus, which has %.1f", minutes, seconds / 60)


def _corpus_digest(path: Path, language: str) -> str:
    corpus, content = load_corpus(path, language), []
    for recording in corpus.recordings:
        with suppress(OSError):  # the build reports what cannot be read
            content.append((recording.id, recording.text, file_digest(recording.path)))
    return cache_key(content, corpus.lexicon and file_digest(corpus.lexicon))


def _build(source: VoiceSource, condition: Condition, folder: Path, key: str) -> None:
    stamp = folder.with_suffix(".built")
    if (folder / MANIFEST_NAME).exists() and stamp.exists() and stamp.read_text("utf-8") == key:
        return
    log.info("building the voice for %s", condition.name)
    stamp.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        corpora = list(source.corpora)
        if condition.minutes is not None:
            corpora = [Path(scratch, f"first-{condition.minutes:g}-minutes")]
            link_first_minutes(source.corpora, condition.minutes, corpora[0], source.language)
        report = build_voice(
            corpora,
            folder,
            recipe=source.recipe,
            overrides=condition.build_overrides,
            language=source.language,
        )
    log.info("%s", report.summary())
    report.save_training(folder.with_suffix(".training"))
    with replacing(stamp) as draft:
        draft.write_text(key, "utf-8", newline="\n")


def _given_voice(source: VoiceSource, condition: Condition) -> Path:
    folder = (source.voice or STARTER).absolute()
    built = flatten(read_manifest(folder).settings)
    differing = ["minutes"] if condition.minutes is not None else []
    for override in condition.build_overrides:
        asked = flatten(to_builtins(compose_settings(overrides=[override])))
        key = override.partition("=")[0]
        names = [name for name in asked if f"{name}.".startswith(f"{key}.")]
        if any(cache_key(asked[name]) != cache_key(built.get(name)) for name in names):
            differing.append(override)
    if differing:
        raise SettingsError(
            f"{differing[0]} needs a new build; give the recordings with --corpus, "
            "or with run.corpus under Hydra"
        )
    return folder


def prepare_voices(
    source: VoiceSource, conditions: Sequence[Condition], parent: Path
) -> dict[str, Path]:
    """Voice folders by the condition's name. Conditions with equal build settings share one."""
    synthetic = [condition for condition in conditions if condition.speech != "natural"]
    if not source.corpora:
        return {condition.name: _given_voice(source, condition) for condition in synthetic}
    folders, builds = {}, {}
    for condition in synthetic:  # every setting is checked before the first build starts
        settings = to_builtins(compose_settings(source.recipe, condition.build_overrides))
        del settings["compute"]
        folder = folders[condition.name] = parent.absolute() / cache_key(
            settings, condition.minutes
        )
        builds[folder] = (condition, settings["align"]["pool"], settings["model"]["start"])
    digest = functools.cache(functools.partial(_corpus_digest, language=source.language))
    origin = (source.language, *map(file_digest, sorted(BASE.iterdir())))
    for folder, (condition, pool, start) in builds.items():
        corpora = [*source.corpora, *(Path(name).expanduser() for name in pool)]
        weights = start and [file_digest(path) for path in start_checkpoints(start).values()]
        key = cache_key(code_digest(), origin, weights, *map(digest, corpora))
        _build(source, condition, folder, key)
    return folders
