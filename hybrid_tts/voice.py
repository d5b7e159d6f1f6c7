"""The voice that users load and speak with."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
from msgspec import to_builtins

from hybrid_tts.analysis.targets import natural_targets
from hybrid_tts.bundled import STARTER
from hybrid_tts.errors import SettingsError
from hybrid_tts.prepare.lexicons import load_lexicon
from hybrid_tts.settings import with_changes
from hybrid_tts.settings.compose import load_mode, overridden_keys
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speak.engine import Engine, make_engine
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.manifest import damaged, read_manifest
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.speech import Chunk
from hybrid_tts.speak.synthesizer import narrate
from hybrid_tts.speech import Speech, join_speech
from hybrid_tts.system.threads import OncePerKey, one_blas_thread, with_one_blas_thread
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.text.utterance import NoWordsError

ENGINES_KEPT = 8
WORDLESS_SECONDS = 0.2

log = logging.getLogger(__name__)
Narration = Iterator[tuple[Targets | None, Speech]]
Lexicon = str | PathLike[str] | Mapping[str, Any]


class Options(TypedDict, total=False):
    rate: float  # 0.25 to 4
    pitch: float  # semitones, -6 to 6
    volume: float  # 0 to 4
    comma_pause: float | None  # seconds
    sentence_pause: float | None
    paragraph_pause: float | None
    lexicon: Lexicon | None  # a file, or words and their phones
    ssml: bool
    overrides: Sequence[str]


def voice_language(path: Path | None) -> str:
    """Without opening the voice's tables."""
    return read_manifest(path or STARTER).language


class Voice:
    """A voice, opened with `Voice.load`. It is safe to share between threads.

    In every method, `mode` names a synthesis mode (by default the voice's own), and `overrides`
    changes its settings, as in `["mode.alpha=0.3"]`.
    """

    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        self.language = inventory.manifest.language
        stored = inventory.folder / LEXICON_NAME
        if stored.is_symlink():
            raise damaged(inventory.folder, f"{LEXICON_NAME} is a link")
        self.lexicon = load_lexicon(stored, self.language) if stored.exists() else {}
        self._engines: OncePerKey[Engine] = OncePerKey(ENGINES_KEPT)

    @classmethod
    def load(cls, path: str | PathLike[str] | None = None) -> "Voice":
        return cls(Inventory(STARTER if path is None else Path(path).absolute()))

    @cached_property
    def front_end(self) -> FrontEnd:
        """Made at first use, since `info` and `resynth` need no language's extra."""
        return FrontEnd(self.lexicon, self.language, self.inventory.phone_set)

    @property
    def sample_rate(self) -> int:
        return self.inventory.sample_rate

    def synthesize(self, text: str, mode: str | None = None, **options: Unpack[Options]) -> Speech:
        return join_speech(list(self.stream(text, mode, **options)))

    def stream(
        self, text: str, mode: str | None = None, **options: Unpack[Options]
    ) -> Iterator[Speech]:
        return (chunk for _, chunk in self.narrate(text, mode, **options))

    def narrate(
        self,
        text: str,
        mode: str | None,
        *,
        lexicon: Lexicon | None = None,
        ssml: bool = False,
        overrides: Sequence[str] = (),
        **controls: Any,
    ) -> Narration:
        delivery = Delivery(**controls)
        words = None if lexicon is None else load_lexicon(lexicon, self.language)
        utterances = self.front_end.sentences(text, ssml=ssml, lexicon=words)
        engine = partial(self.engine, mode, overrides)
        spoken = narrate(self.inventory, utterances, engine, delivery)
        return with_one_blas_thread(self._or_silence(spoken, text, engine))

    def _or_silence(
        self,
        spoken: Iterator[tuple[Targets | None, Chunk]],
        text: str,
        get_engine: Callable[[], Engine],
    ) -> Narration:
        """Chat clients and screen readers send "..." on its own, and stop at an error."""
        try:
            for targets, chunk in spoken:
                yield targets, Speech(**vars(chunk))
        except NoWordsError:
            if not text.strip():
                raise
            get_engine()  # a wrong mode is still an error
            log.warning("Found nothing to speak in %r.", " ".join(text[:200].split())[:40])
            count = round(WORDLESS_SECONDS * self.sample_rate)
            yield None, Speech(np.zeros(count, np.float32), self.sample_rate)

    def resynthesize(
        self, path: str | PathLike[str], mode: str | None = None, *, overrides: Sequence[str] = ()
    ) -> Speech:
        with one_blas_thread():
            targets = natural_targets(self.inventory, Path(path))
            return join_speech(list(self.engine(mode, overrides, natural=True).speak(targets, 0.0)))

    def info(self) -> dict[str, Any]:
        inventory, manifest = self.inventory, self.inventory.manifest
        return {
            "path": str(inventory.path),
            "format_version": manifest.format_version,
            "description": manifest.description,
            "licence": manifest.licence,
            "language": manifest.language,
            "phonemiser": manifest.phonemiser,
            "sample_rate": manifest.sample_rate,
            "recordings": len(inventory.recordings),
            "minutes": round(len(inventory.audio) / manifest.sample_rate / 60, 1),
            "frames": len(inventory.frames),
            "phone_set": inventory.phone_set.name,
            "mode": manifest.mode,
            "sources": [to_builtins(source) for source in manifest.sources],
            "speaker": to_builtins(manifest.speaker),
            "distortion": manifest.distortion,
            "settings": manifest.settings,
            "kernels": "compiled" if library.compiled() else "NumPy",
        }

    def mode(self, name: str | None, overrides: Sequence[str]) -> Mode:
        """The packaged mode, changed as the build asked, and then as the caller asks."""
        manifest = self.inventory.manifest
        asked = load_mode(name or manifest.mode, overrides)
        if asked.name != manifest.mode:
            return asked
        given = overridden_keys(overrides)
        kept = {key: value for key, value in manifest.mode_changes.items() if key not in given}
        try:
            return with_changes(asked, kept)
        except SettingsError as error:
            raise damaged(self.inventory.folder, str(error).split(";")[0]) from error

    def engine(
        self, mode: str | None, overrides: Sequence[str], *, natural: bool = False
    ) -> Engine:
        if isinstance(overrides, str):
            raise SettingsError(f"overrides must be a list; write [{overrides!r}]")

        def make() -> Engine:
            return make_engine(self.inventory, self.mode(mode, overrides), natural_targets=natural)

        return self._engines.get((mode, tuple(overrides), natural), make)
