"""`hybrid-tts align`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import LanguageCode, LexiconFile, OutFolder, Overrides
from hybrid_tts.errors import require


def align(
    corpus: Annotated[
        Path, typer.Argument(metavar="CORPUS", help="A folder of recordings and their text.")
    ],
    out_dir: OutFolder,
    language: LanguageCode = "en-us",
    lexicon: LexiconFile = None,
    overrides: Overrides = None,
) -> None:
    """Write a Praat TextGrid of words and phones for each recording."""
    require("train", "numba", "scipy")
    from hybrid_tts.build.textgrids import write_textgrids

    count = write_textgrids(corpus, out_dir, overrides or (), lexicon, language)
    print(f"Wrote {count} TextGrids to {out_dir}")
