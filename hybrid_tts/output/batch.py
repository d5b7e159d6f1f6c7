"""Speaking a list of `id|text` lines, each to its own file, on several cores."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from hybrid_tts.errors import TextError
from hybrid_tts.speech import Speech
from hybrid_tts.system.files import make_folder
from hybrid_tts.system.processes import parallel_map
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import core_count
from hybrid_tts.textio.tables import read_batch
from hybrid_tts.voice import Options, Voice

CHARACTERS_PER_PROCESS = 1000  # about what is spoken in the time that a process takes to start

_loaded = lru_cache(maxsize=1)(Voice.load)  # once for each process


@dataclass(frozen=True)
class Batch:
    path: Path
    voice: Path | None
    mode: str | None
    options: Options

    def speak(self, name: str, text: str) -> Speech:
        try:
            speech = _loaded(self.voice).synthesize(text, self.mode, **self.options)
        except TextError as error:
            raise TextError(f"{self.path}, id {name}: {error}") from error
        return Speech(speech.audio, speech.sample_rate)  # the timings are slow to pickle


def process_count(lines: Sequence[tuple[str, str]], jobs: int | None) -> int:
    worthwhile = sum(len(text) for _, text in lines) // CHARACTERS_PER_PROCESS
    return max(1, min(jobs or core_count(), worthwhile, len(lines)))


def say_batch(batch: Batch, out_dir: Path, sample_rate: int | None, jobs: int | None) -> None:
    lines = read_batch(batch.path)
    try:
        # Makes any missing table, and refuses bad settings, once and before any child starts.
        _loaded(batch.voice).engine(batch.mode, batch.options.get("overrides", ()))
        make_folder(out_dir)
        with closing(parallel_map(batch.speak, lines, process_count(lines, jobs))) as results:
            # Only this process writes, so a child can be stopped at any moment.
            for index, speech in track(results, f"Speaking into {out_dir}", len(lines)):
                speech.save(out_dir / f"{lines[index][0]}.wav", sample_rate)
    finally:
        _loaded.cache_clear()
