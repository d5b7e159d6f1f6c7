"""One text, spoken to its destination with its timings, as the speech is made."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from hybrid_tts.audio.writer import check_sample_rate
from hybrid_tts.documents.document import Block
from hybrid_tts.errors import OutputError, TextError
from hybrid_tts.output.destination import Destination
from hybrid_tts.output.passages import EMPTY, speak_cues, speak_passages
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speech import Speech
from hybrid_tts.system.progress import track
from hybrid_tts.voice import Options, Voice

LONG_TEXT = 2000  # characters; less is spoken before a progress bar could be read

_loaded = lru_cache(maxsize=1)(Voice.load)  # once for each process


@dataclass(frozen=True)
class Narrator:
    """A voice and how it is to speak. It can be sent to another process."""

    path: Path | None
    mode: str | None
    options: Options
    sample_rate: int | None

    def __post_init__(self) -> None:
        # Checked now, since the first text may be long in coming.
        Delivery.of(self.options)
        if self.sample_rate is not None:
            check_sample_rate(self.sample_rate)
        _loaded.cache_clear()  # the voice may have changed since an earlier narrator loaded it

    @property
    def voice(self) -> Voice:
        return _loaded(self.path)

    def complete_length(self, text: str, *, is_idle: bool) -> int:
        return self.voice.complete_length(text, is_idle=is_idle)

    def prepare(self) -> Mode:
        """Make any missing table and refuse bad settings, once and before any child starts."""
        return self.voice.engine(self.mode, self.options.get("overrides", ())).mode


def _characters_spoken(chunk: Speech) -> int | None:
    return chunk.words[-1].text_end if chunk.words else None


def _chunks(
    narrator: Narrator, text: str | Iterable[str], cues: Sequence[Block]
) -> Iterator[Speech]:
    voice, mode, options = narrator.voice, narrator.mode, narrator.options
    if not isinstance(text, str):
        return speak_passages(voice, text, mode, options)
    chunks = speak_cues(voice, cues, mode, options) if cues else voice.stream(text, mode, **options)
    is_long = len(text) > LONG_TEXT
    return track(chunks, "Speaking", len(text), _characters_spoken) if is_long else chunks


def say_text(
    narrator: Narrator, text: str | Iterable[str], to: Destination, cues: Sequence[Block] = ()
) -> None:
    """`text` may be passages that are still arriving. With `cues`, it is their lines."""
    if isinstance(text, str) and not text.strip():
        raise TextError(EMPTY)
    rates = narrator.voice.sample_rate, narrator.sample_rate
    if to.timings is None:
        return to.send((chunk.audio for chunk in _chunks(narrator, text, cues)), *rates)
    from hybrid_tts.output.timing_files import timings_file

    try:
        with timings_file(to.timings, ssml=narrator.options.get("ssml", False)) as timings:
            text = timings.add_text(text) if isinstance(text, str) else map(timings.add_text, text)
            to.send(timings.samples(_chunks(narrator, text, cues)), *rates)
    except OutputError as error:
        if isinstance(error.__cause__, BrokenPipeError):  # not the fault of the timings' file
            raise error.__cause__ from None
        raise
