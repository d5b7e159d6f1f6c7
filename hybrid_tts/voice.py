"""The voice that users load and speak with."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Self, TypedDict, Unpack

import numpy as np
from msgspec import to_builtins

from hybrid_tts.bundled import STARTER
from hybrid_tts.compose import load_mode, overridden_keys
from hybrid_tts.errors import SettingsError, TargetsError, TextError, UsageError, VoiceError
from hybrid_tts.prepare.lexicons import Lexicon, load_lexicon
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak import selection, synthesizer
from hybrid_tts.speak.banked import Played, outside_messages, reader
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speak.engine import Engine, as_built, fit_mode, make_engine
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.storage import read_manifest
from hybrid_tts.speech import Speech, join_speech
from hybrid_tts.system.threads import OncePerKey, one_blas_thread, with_one_blas_thread
from hybrid_tts.targets import Targets, from_parts, to_parts, warnings_of
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.passages import complete_length
from hybrid_tts.text.utterance import Utterance
from hybrid_tts.text.warnings import collecting

ENGINES_KEPT = 8

ModeName = str | PathLike[str] | None
Narration = Iterator[tuple[selection.Targets | None, Speech]]


class Pronunciation(NamedTuple):
    """A word as it will be spoken. The offsets count characters of the input."""

    text: str
    phones: tuple[str, ...]  # a vowel ends in its stress digit
    text_start: int
    text_end: int


class Options(TypedDict, total=False):
    """The keywords of `Voice.synthesize`, `stream` and `predict`."""

    rate: float  # 0.25 to 4
    pitch: float  # semitones, -6 to 6
    volume: float  # 0 to 4
    comma_pause: float | None  # seconds
    sentence_pause: float | None
    paragraph_pause: float | None
    lexicon: Lexicon | None  # a file, or words and their phones
    ssml: bool
    tone: str | None  # of a banked message
    overrides: Iterable[str]


def voice_language(path: Path | None) -> str:
    """Without opening the voice's tables."""
    return read_manifest(path or STARTER).language


def _listed(overrides: Iterable[str]) -> tuple[str, ...]:
    """A generator can be read only once."""
    if isinstance(overrides, str):
        raise SettingsError(f"overrides must be a list; write [{overrides!r}]")
    return tuple(overrides)


def _whole(text: str | Iterable[str]) -> str:
    try:
        return text if isinstance(text, str) else "".join(text)
    except TypeError:
        raise TextError(f"text must be a str or pieces of str, not {text!r:.40}") from None


class Voice:
    """A voice, opened with `Voice.load`. It is safe to share between threads.

        with Voice.load() as voice:
            voice.synthesize("Hello there.").save("hello.wav")

    In every method, `mode` is a synthesis mode's name or YAML file (by default the voice's own
    mode), and `overrides` changes its settings, as in `["mode.alpha=0.3"]`. The first use of a
    mode makes its tables, and keeps them in the cache. Mistakes raise a HybridTTSError.
    """

    def __init__(self, inventory: PreparedInventory) -> None:
        if not isinstance(inventory, PreparedInventory):
            raise UsageError(f"a voice is not opened with Voice(); call Voice.load({inventory!r})")
        self._inventory: PreparedInventory | None = inventory
        self._path = inventory.path
        self.language = inventory.manifest.language
        self.lexicon = inventory.lexicon()
        _ = inventory.excluded  # now, as the voice's files may be replaced later
        self._engines: OncePerKey[Engine] = OncePerKey(ENGINES_KEPT)

    @classmethod
    def load(cls, path: str | PathLike[str] | None = None) -> Self:
        """Open a voice's folder or packed file. With no path, open the starter voice."""
        return cls(PreparedInventory(STARTER if path is None else Path(path).absolute()))

    def close(self) -> None:
        """Let go of the audio, tables and networks. Speech that was already made stays usable."""
        self._inventory, self._engines = None, OncePerKey(ENGINES_KEPT)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = f"{self.sample_rate} Hz" if self._inventory else "closed"
        return f"<Voice {self._path.name!r}: {self.language}, {state}>"

    @property
    def inventory(self) -> PreparedInventory:
        """Internal: the recordings and tables."""
        if self._inventory is None:
            raise VoiceError(f"the voice at {self._path} is closed; open it again with Voice.load")
        return self._inventory

    @cached_property
    def front_end(self) -> FrontEnd:
        """Internal. Made at first use, since `info` and `resynth` need no language's extra."""
        return FrontEnd(self.lexicon, self.language, self.inventory.phone_set)

    @property
    def sample_rate(self) -> int:
        """Hz of the speech that it makes."""
        return self.inventory.sample_rate

    def synthesize(
        self, text: str | Iterable[str], mode: ModeName = None, **options: Unpack[Options]
    ) -> Speech:
        """Speak `text`. The same text, voice and settings give the same samples.

        Keywords:
            rate: Speed, from 0.25 to 4.
            pitch: Semitones, from -6 to 6.
            volume: A factor from 0 to 4.
            comma_pause, sentence_pause, paragraph_pause: Seconds, from 0 to 10.
            lexicon: A file of pronunciations, or a mapping from words to their phones.
            ssml: Whether the text is SSML.
            tone: Which to play, where a message is banked in several tones.
            overrides: Changes to the mode's settings.
        """
        return join_speech(list(self.stream(_whole(text), mode, **options)))

    def stream(
        self, text: str | Iterable[str], mode: ModeName = None, **options: Unpack[Options]
    ) -> Iterator[Speech]:
        """Speak in chunks, each as soon as it is made. The keywords are those of `synthesize`.

        `text` may be pieces that are still arriving, such as a language model's tokens. Each
        sentence is then spoken once it is whole. SSML is read to its end first.
        """
        return (chunk for _, chunk in self.narrate(text, mode, **options))

    def phonemize(
        self, text: str, *, lexicon: Lexicon | None = None, ssml: bool = False
    ) -> list[Pronunciation]:
        """The words that `text` is read as, in order, each with its phones."""
        sentences = self._sentences(lexicon, ssml)(_whole(text))
        return [Pronunciation(w.text, w.phones, *w.span) for each in sentences for w in each.words]

    def predict(self, text: str, mode: ModeName = None, **options: Unpack[Options]) -> Targets:
        """The targets that `synthesize` would search for, given the same arguments.

        They cover all the sentences of `text`. Some modes widen the predicted melody, or fit
        recorded phrases in, so they depend on `mode`. Banked messages have no targets, and their
        words are predicted like any others.
        """
        return self._predict(_whole(text), mode, **options)

    def analyse(
        self, samples: np.ndarray | str | PathLike[str], sample_rate: int | None = None
    ) -> Targets:
        """The targets of up to 10 minutes of speech, levelled as the voice's recordings were.

        `samples` is an array (N,) or (N, channels) at `sample_rate` Hz, or an audio file.
        """
        with one_blas_thread():
            return from_parts([self._analysed(samples, sample_rate)], self.inventory, natural=True)

    def render(
        self, targets: Targets, mode: ModeName = None, *, overrides: Iterable[str] = ()
    ) -> Speech:
        """Speak targets, from `predict`, `analyse` or a model of your own.

        Unchanged, those of `predict` give the samples of `synthesize`. The F0 and timing of
        changed ones, or of your own, are imposed on the selected units. The modes `halfphone`,
        `diphone` and `nonuniform` need phones, which only those of `predict` have.
        """
        if not isinstance(targets, Targets):
            raise TargetsError(
                f"render takes Targets, not {type(targets).__name__}; "
                "make them with predict, analyse or Targets.load"
            )
        inventory, settings = self.inventory, self.mode(mode, _listed(overrides))
        # A voice with no networks can describe its units only as they were recorded.
        natural = targets.natural or inventory.manifest.files.labels is None
        parts = to_parts(targets, inventory, settings)
        return self._speak(parts, settings, natural, warnings_of(targets))

    def resynthesize(
        self,
        path: str | PathLike[str] | np.ndarray,
        mode: ModeName = None,
        *,
        sample_rate: int | None = None,
        overrides: Iterable[str] = (),
    ) -> Speech:
        """Say what some speech says, out of the voice's recordings.

        `path` is an audio file, or an array (N,) or (N, channels) at `sample_rate` Hz.
        """
        if isinstance(mode, int):
            raise UsageError(f"the second argument is the mode; write sample_rate={mode}")
        settings = self.mode(mode, _listed(overrides))
        with one_blas_thread():
            return self._speak([self._analysed(path, sample_rate)], settings, True)

    def info(self) -> dict[str, Any]:
        """What `hybrid-tts info --json` prints, as a new dictionary."""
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
            "messages": len(inventory.message_bank().messages),
            "frames": len(inventory.frames),
            "phone_set": inventory.phone_set.name,
            "mode": manifest.mode,
            "sources": [to_builtins(source) for source in manifest.sources],
            "speaker": to_builtins(manifest.speaker),
            "distortion": deepcopy(manifest.distortion),
            "settings": deepcopy(manifest.settings),
            "kernels": "compiled" if library.compiled() else "NumPy",
        }

    def narrate(
        self,
        text: str | Iterable[str],
        mode: ModeName,
        *,
        lexicon: Lexicon | None = None,
        ssml: bool = False,
        tone: str | None = None,
        overrides: Iterable[str] = (),
        **controls: Any,
    ) -> Narration:
        """Internal: each chunk of `stream`, with its sentence's targets."""
        delivery, settings = Delivery(**controls), self.mode(mode, _listed(overrides))
        with collecting() as warnings:
            read = self.reader(settings, lexicon, ssml, tone)
        if ssml or isinstance(text, str | bytes) or not isinstance(text, Iterable):
            whole = _whole(text)
            utterances = read(whole)
        else:
            whole = None
            utterances = synthesizer.arriving_sentences(text, read, self.complete_length, delivery)
        engine = partial(self._engine, settings, False)
        spoken = synthesizer.narrate(self.inventory, whole, utterances, engine, delivery, warnings)
        return ((targets, Speech(**vars(chunk))) for targets, chunk in with_one_blas_thread(spoken))

    def reader(
        self, mode: Mode, lexicon: Lexicon | None, ssml: bool, tone: str | None
    ) -> Callable[[str], Iterator[Utterance | Played]]:
        """Internal: what turns a text into sentences to make and messages to play."""
        return reader(self.inventory, mode, self._sentences(lexicon, ssml), tone=tone, ssml=ssml)

    def complete_length(self, text: str, *, is_idle: bool = False) -> int:
        """Internal: how much of a text that is still arriving can be spoken now."""
        length = complete_length(text, self.front_end.language, is_idle=is_idle)
        return length if is_idle else outside_messages(self.inventory.message_bank(), text, length)

    def mode(self, name: ModeName, overrides: Sequence[str]) -> Mode:
        """Internal: the mode, changed as the build asked, and then as the caller asks."""
        option = name or self.inventory.manifest.mode
        asked = load_mode(option, overrides)
        return as_built(asked, self.inventory, but=overridden_keys(overrides, option))

    def engine(self, mode: ModeName, overrides: Iterable[str], *, natural: bool = False) -> Engine:
        """Internal: the mode, with its tables open."""
        return self._engine(self.mode(mode, _listed(overrides)), natural)

    def _engine(self, mode: Mode, natural: bool) -> Engine:
        """Kept by its settings, since a file of one name may change."""
        make = partial(make_engine, self.inventory, mode, natural_targets=natural)
        return self._engines.get((repr(mode), natural), make)

    def _sentences(
        self, lexicon: Lexicon | None, ssml: bool
    ) -> Callable[[str], Iterator[Utterance]]:
        words = None if lexicon is None else load_lexicon(lexicon, self.language)
        return partial(self.front_end.sentences, ssml=ssml, lexicon=words)

    def _predict(
        self,
        text: str,
        mode: ModeName,
        *,
        lexicon: Lexicon | None = None,
        ssml: bool = False,
        tone: str | None = None,
        overrides: Iterable[str] = (),
        **controls: Any,
    ) -> Targets:
        if tone:
            raise SettingsError("a tone chooses a banked message, which has no targets; drop it")
        inventory, delivery = self.inventory, Delivery(**controls)
        fitted = partial(fit_mode, self.mode(mode, _listed(overrides)), inventory)
        with one_blas_thread(), collecting() as warnings:
            utterances = self._sentences(lexicon, ssml)(text)
            parts = list(synthesizer.predicted_sentences(inventory, utterances, fitted, delivery))
        return from_parts(parts, inventory, natural=False, warnings=warnings)

    def _analysed(
        self, audio: np.ndarray | str | PathLike[str], sample_rate: int | None
    ) -> selection.Targets:
        from hybrid_tts.analysis.targets import natural_targets  # speaking needs no WORLD

        return natural_targets(self.inventory, audio, sample_rate)

    def _speak(
        self,
        parts: Iterable[synthesizer.Part],
        mode: Mode,
        natural: bool,
        warnings: Iterable[str] = (),
    ) -> Speech:
        rate = self.sample_rate
        spoken = synthesizer.spoken(parts, partial(self._engine, mode, natural), rate)
        with one_blas_thread():
            chunks = [chunk for _, chunk in synthesizer.with_warnings(spoken, rate, warnings)]
        return join_speech(chunks)
