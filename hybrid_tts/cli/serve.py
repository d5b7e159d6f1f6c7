"""`serve` and `studio`, which run until Ctrl-C, and `optikey`, which writes a launcher."""

import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.errors import require
from hybrid_tts.system.threads import start_libraries_with_one_thread

KEY_VARIABLE = "HYBRID_TTS_API_KEY"

log = logging.getLogger(__name__)

Voices = Annotated[
    list[Path] | None,
    typer.Option(
        "--voice",
        metavar="DIR",
        help="A voice's folder or file. May be repeated; the first is the default. "
        "Default: the starter voice.",
    ),
]


def serve(
    voices: Voices = None,
    host: opt.Host = "127.0.0.1",
    port: opt.Port = 5000,
    wyoming_port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="Also serve Wyoming, which has no key."),
    ] = None,
    wyoming_allow: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ADDRESS",
            help="An IP address or a network that Wyoming answers. May be repeated. "
            "With this or --api-key, it answers only those and this computer.",
        ),
    ] = None,
    api_key: Annotated[
        str | None,
        typer.Option(metavar="KEY", envvar=KEY_VARIABLE, help="Ask HTTP clients for this key."),
    ] = None,
    cors_origins: Annotated[
        list[str] | None,
        typer.Option(
            "--cors-origin",
            metavar="ORIGIN",
            help="Let pages at this origin, such as http://localhost:3000, call the server. "
            "May be repeated.",
        ),
    ] = None,
    zeroconf: Annotated[
        bool, typer.Option("--zeroconf", help="Announce the Wyoming port to Home Assistant.")
    ] = False,
) -> None:
    """Serve voices to a browser and OpenAI, Piper, MaryTTS, AsTeRICS and Wyoming clients."""
    require("serve", "av", "fastapi", "uvicorn", "wyoming")
    # An empty variable is most likely a secret that failed to load, and typer would drop it.
    key = os.environ.get(KEY_VARIABLE) if api_key is None else api_key
    start_libraries_with_one_thread()  # requests share the cores between them

    from hybrid_tts.server.running import Access, run

    access = Access(
        host=host,
        port=port,
        wyoming_port=wyoming_port,
        key=key,
        cors_origins=cors_origins or (),
        zeroconf=zeroconf,
        wyoming_clients=wyoming_allow or (),
    )
    run(voices or [], access)


def optikey(out_dir: opt.OutFolder, voices: Voices = None) -> None:
    """Write the launcher that OptiKey takes for MaryTTS's, and print its path."""
    require("serve", "av", "fastapi", "uvicorn", "wyoming")

    from hybrid_tts.server.optikey import write_launcher
    from hybrid_tts.server.service import load_voices

    load_voices(voices or [])  # a mistake shows now, and not in a window that OptiKey hides
    print(write_launcher(out_dir, voices or []))
    if os.name != "nt":
        log.warning("The launcher holds this computer's paths; write it where OptiKey runs.")


def studio(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where the recordings are kept. It may be new.")
    ],
    language: Annotated[
        str | None, typer.Option(metavar="CODE", help="Default: the folder's own, or else en-us.")
    ] = None,
    host: opt.Host = "127.0.0.1",
    port: opt.Port = 5001,
) -> None:
    """Record, build and keep a voice in the browser."""
    require("studio", "av", "fastapi", "uvicorn", "onnx", "numba", "scipy")

    from hybrid_tts.studio.app import run

    run(folder, language, host, port)
