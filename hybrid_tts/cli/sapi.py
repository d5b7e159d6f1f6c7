"""`hybrid-tts sapi` and its subcommands."""

import logging
import os
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.errors import UsageError

NOT_WINDOWS = "system voices are a part of Windows; on this system, use hybrid-tts serve"

log = logging.getLogger(__name__)
sapi = typer.Typer(help="Offer a voice to Windows programs (SAPI 5).", rich_markup_mode=None)


def _own_name(voice: Path | None) -> str:
    if voice is None:
        return "hybrid-tts starter"
    return Path(os.path.abspath(voice)).name.removesuffix(".voice")


@sapi.command()
def add(
    voice: opt.VoiceFolder = None,
    name: Annotated[
        str | None,
        typer.Option(
            "--name", metavar="NAME", help="As programs list it. Default: its folder's or file's."
        ),
    ] = None,
    gender: Annotated[
        Literal["female", "male", "neutral"], typer.Option(help="For programs that sort by it.")
    ] = "neutral",
    mode: opt.ModeName = None,
    lexicon: opt.LexiconFile = None,
) -> None:
    """Add a voice to Windows' list, for this account to speak with."""
    if sys.platform != "win32":
        raise UsageError(NOT_WINDOWS)
    from hybrid_tts.sapi import registration

    name = (_own_name(voice) if name is None else name).strip()
    registration.add_voice(name, voice, gender, mode, lexicon)
    log.info(
        "Added %s, for the account %s. Restart your program, and choose it among its SAPI voices.",
        *(name, os.getlogin()),
    )


@sapi.command()
def remove(
    name: Annotated[str, typer.Argument(metavar="NAME", help="As `sapi list` prints it.")],
) -> None:
    """Take a voice off Windows' list. Its files stay."""
    if sys.platform != "win32":
        raise UsageError(NOT_WINDOWS)
    from hybrid_tts.sapi import registration

    registration.remove_voice(name.strip())
    log.info("Removed %s.", name)


@sapi.command("list")
def list_voices() -> None:
    """Print the voices that were added, and where each one's files are."""
    if sys.platform != "win32":
        raise UsageError(NOT_WINDOWS)
    from hybrid_tts.sapi import registration
    from hybrid_tts.sapi.engine import failure_path

    voices = registration.system_voices()
    for voice in voices:
        where = "(another account's)" if voice.path is None else voice.path or "(the starter)"
        print(voice.name, where, sep="\t")
        if voice.path and not os.path.exists(voice.path):
            log.warning("%s has been moved or deleted; put it back, or add it again.", voice.path)
    if not voices:
        log.info("No voice has been added; add one with: hybrid-tts sapi add --voice VOICE")
    elif failure_path().is_file():
        log.info("The last failure: %s", failure_path().read_text("utf-8", "replace").strip())
