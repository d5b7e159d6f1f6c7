"""`hybrid-tts studio`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.errors import require


def studio(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where the recordings are kept. It may be new.")
    ],
    language: Annotated[
        str | None, typer.Option(metavar="CODE", help="Default: the folder's own, or else en-us.")
    ] = None,
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes a free one.")
    ] = 5001,
) -> None:
    """Record, build and keep a voice in the browser."""
    require("train,serve", "av", "fastapi", "uvicorn", "torch", "onnx", "numba", "scipy")

    from hybrid_tts.studio.app import run

    run(folder, language, host, port)
