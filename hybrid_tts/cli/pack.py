"""`hybrid-tts pack`."""

from pathlib import Path
from typing import Annotated

import typer


def pack(
    voice: Annotated[Path, typer.Argument(metavar="VOICE", help="A voice's folder or file.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="NAME.voice", help="The file to write.")
    ],
    small: Annotated[
        bool, typer.Option("--small", help="Store the audio as Opus, which loses a little.")
    ] = False,
) -> None:
    """Write a voice as one file, which works wherever its folder does."""
    from hybrid_tts.prepare.packing import PRIVACY_NOTE, pack_voice

    pack_voice(voice.absolute(), output, small=small)
    print(f"Wrote {output} ({output.stat().st_size / 1e6:.1f} MB).\n{PRIVACY_NOTE}")
