"""A voice of any format, with whatever table is asked of it."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_tts.compose import load_mode
from hybrid_tts.prepare import calibration, tables
from hybrid_tts.prepare.exclusion_store import ExclusionStore
from hybrid_tts.prepare.table_cache import cached_table, write_table
from hybrid_tts.prepare.tables import Blocks
from hybrid_tts.speak.engine import as_built, make_engine
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.storage import TABLES_NAME, Arrays
from hybrid_tts.system.threads import OncePerKey, one_blas_thread
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.textio.decoding import decode_text, visible

# Those of the core, by name. Each takes the inventory, and what the table depends on.
_MAKERS: dict[str, Callable[[Inventory, Any], Blocks]] = {
    "audio": lambda voice, _: tables.audio_blocks(voice),
    "frames": lambda voice, _: tables.frame_blocks(voice),
    "compact_frames": lambda voice, _: tables.compact_frame_blocks(voice),
    "beam_index": lambda voice, _: tables.beam_index_blocks(voice),
    "words": lambda voice, _: tables.word_blocks(voice),
    "contrast": lambda voice, _: calibration.contrast_blocks(voice),
    "thresholds": lambda voice, shape: calibration.threshold_blocks(voice, *shape[1:]),
}


class PreparedInventory(Inventory):
    """Its audio and tables are mapped from the cache, and never from the user's own files.

    So it opens at once however large it is, and goes on speaking when those files are replaced.
    """

    def __init__(self, path: Path) -> None:
        self._made: OncePerKey[Arrays] = OncePerKey()
        self._opened: dict[str, Arrays] = {}
        super().__init__(path)

    def _samples(self) -> np.ndarray:
        """The voice's own file is verified again whenever its size or times change."""
        file = self.manifest.files.audio

        def verify() -> Blocks:
            yield {"size": np.array([sum(map(len, self.storage.blocks(file)))])}

        try:
            found = (self.path if self.storage.is_packed else self.path / file.name).stat()
            state = [found.st_dev, found.st_ino, found.st_mtime_ns, found.st_ctime_ns]
        except (OSError, ValueError):
            state = []  # `verify` names the fault
        cached_table(self.table_name("verified", (file, state)), verify)
        return self.table("audio", 1)["samples"]

    def table(
        self, name: str, depends_on: object, make: Callable[[], Blocks] | None = None
    ) -> Arrays:
        """A mode outside the core says how to `make` its own."""

        def find() -> Arrays:
            entry = self.table_name(name, depends_on)

            def blocks() -> Blocks:
                if name != "audio" and (carried := self.storage.table(entry)):
                    yield carried
                else:
                    with one_blas_thread():
                        yield from (make or partial(_MAKERS[name], self, depends_on))()

            self._opened[entry] = cached_table(entry, blocks, list(self._opened))
            return self._opened[entry]

        return self._made.get((name, repr(depends_on)), find)

    def lexicon_text(self) -> str:
        content = self.storage.text_file(LEXICON_NAME)
        name, language = str(self.path / LEXICON_NAME), self.manifest.language
        return visible(decode_text(content, name, language=language)) if content else ""

    @property
    def exclusion_store(self) -> ExclusionStore:
        return ExclusionStore(self.path, self.manifest.files.audio.sha256)

    def exclusions(self) -> list[Exclusion]:
        return self.exclusion_store.read()


def write_own_tables(path: Path, folder: Path, also: Collection[str] = ()) -> None:
    """Put in `folder` the tables of the voice at `path`, for its own mode and `also` these."""
    voice = PreparedInventory(path)
    for name in dict.fromkeys([voice.manifest.mode, *also]):
        mode = as_built(load_mode(name), voice)
        make_engine(voice, mode, natural_targets=voice.manifest.files.labels is None)
    for entry, arrays in voice._opened.items():
        if arrays.get("samples") is not voice.audio:
            write_table(folder / TABLES_NAME / entry, [arrays])
