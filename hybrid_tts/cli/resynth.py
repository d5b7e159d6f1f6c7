"""`hybrid-tts resynth`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import ModeName, OutFolder, Overrides, VoiceFolder


def resynth(
    recordings: Annotated[
        list[Path], typer.Argument(metavar="AUDIO...", help="Recordings of speech.")
    ],
    out_dir: OutFolder,
    voice: VoiceFolder = None,
    mode: ModeName = None,
    overrides: Overrides = None,
) -> None:
    """Remake recordings from a voice's units, as DIR/STEM.wav."""
    from hybrid_tts.output.copies import write_copies

    write_copies(recordings, out_dir, voice, mode, overrides or ())
