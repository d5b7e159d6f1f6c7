"""The page for conversation: `talk`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.errors import UsageError, require
from hybrid_tts.system.threads import start_libraries_with_one_thread

PORT = 5002


def talk(
    voice: opt.VoiceFolder = None,
    port: opt.Port = PORT,
    export: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the page as a site that speaks by itself."),
    ] = None,
) -> None:
    """Talk with a voice from a page, on this computer or, exported, on any device."""
    if export is None:
        require("talk", "fastapi", "uvicorn")
        start_libraries_with_one_thread()
        from hybrid_tts.server.talk_app import run

        return run(voice, port)
    if voice is not None:
        raise UsageError(
            "a site never holds anyone's own voice; drop --voice, and open the voice's file in "
            "the page"
        )
    if port != PORT:
        raise UsageError("--export writes files and serves nothing; drop --port")
    from hybrid_tts.talk.site import export_site

    export_site(export)
    print(f"Wrote the site to {export}. Put it on any static host that has HTTPS.")
