"""The voice that users load and speak with."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, Unpack

from msgspec import to_builtins

from hybrid_tts.bundled import STARTER
from hybrid_tts.compose import load_mode, overridden_keys
from hybrid_tts.errors import SettingsError
from hybrid_tts.prepare.lexicons import Lexicon, load_lexicon
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speak.engine import Engine, as_built, make_engine
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.storage import read_manifest
from hybrid_tts.speak.synthesizer import narrate
from hybrid_tts.speech import Speech, join_speech
from hybrid_tts.system.threads import OncePerKey, one_blas_thread, with_one_blas_thread
from hybrid_tts.text.frontend import FrontEnd

ENGINES_KEPT = 8

Narration = Iterator[tuple[Targets | None, Speech]]


class Options(TypedDict, total=False):
    rate: float  # 0.25 to 4
    pitch: float  # semitones, -6 to 6
    volume: float  # 0 to 4
    comma_pause: float | None  # seconds
    sentence_pause: float | None
    paragraph_pause: float | None
    lexicon: Lexicon | None  # a file, or words and their phones
    ssml: bool
    overrides: Iterable[str]


def voice_language(path: Path | None) -> str:
    """Without opening the voice's tables."""
    return read_manifest(path or STARTER).language


def _listed(overrides: Iterable[str]) -> tuple[str, ...]:
    """A generator can be read only once."""
    if isinstance(overrides, str):
        raise SettingsError(f"overrides must be a list; write [{overrides!r}]")
    return tuple(overrides)


class Voice:
    """A voice, opened with `Voice.load`. It is safe to share between threads.

    In every method, `mode` names a synthesis mode (by default the voice's own), and `overrides`
    changes its settings, as in `["mode.alpha=0.3"]`.
    """

    def __init__(self, inventory: PreparedInventory) -> None:
        self.inventory = inventory
        self.language = inventory.manifest.language
        self.lexicon = inventory.lexicon()
        _ = inventory.excluded  # now, as the voice's files may be replaced later
        self._engines: OncePerKey[Engine] = OncePerKey(ENGINES_KEPT)

    @classmethod
    def load(cls, path: str | PathLike[str] | None = None) -> "Voice":
        return cls(PreparedInventory(STARTER if path is None else Path(path).absolute()))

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
        overrides: Iterable[str] = (),
        **controls: Any,
    ) -> Narration:
        delivery = Delivery(**controls)
        words = None if lexicon is None else load_lexicon(lexicon, self.language)
        utterances = self.front_end.sentences(text, ssml=ssml, lexicon=words)
        engine = partial(self.engine, mode, _listed(overrides))
        spoken = narrate(self.inventory, text, utterances, engine, delivery)
        return ((targets, Speech(**vars(chunk))) for targets, chunk in with_one_blas_thread(spoken))

    def resynthesize(
        self, path: str | PathLike[str], mode: str | None = None, *, overrides: Iterable[str] = ()
    ) -> Speech:
        from hybrid_tts.analysis.targets import natural_targets  # speaking needs no WORLD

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
        asked = load_mode(name or self.inventory.manifest.mode, overrides)
        return as_built(asked, self.inventory, but=overridden_keys(overrides))

    def engine(
        self, mode: str | None, overrides: Iterable[str], *, natural: bool = False
    ) -> Engine:
        given = _listed(overrides)

        def make() -> Engine:
            return make_engine(self.inventory, self.mode(mode, given), natural_targets=natural)

        return self._engines.get((mode, given, natural), make)
