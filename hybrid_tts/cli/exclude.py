"""`hybrid-tts exclude`."""

import logging
import shlex
from typing import Annotated

import typer

from hybrid_tts.cli.options import VoiceFolder
from hybrid_tts.errors import UsageError

log = logging.getLogger(__name__)


def exclude(
    recording: Annotated[
        str | None, typer.Argument(metavar="RECORDING", help="Its id, as `explain` shows it.")
    ] = None,
    start: Annotated[
        float | None, typer.Argument(metavar="START", help="Seconds into the recording's file.")
    ] = None,
    end: Annotated[
        float | None, typer.Argument(metavar="END", help="Seconds into the recording's file.")
    ] = None,
    voice: VoiceFolder = None,
    list_all: Annotated[bool, typer.Option("--list", help="Print the exclusions.")] = False,
    restore: Annotated[
        bool, typer.Option("--restore", help="Undo the exclusions that lie within the span.")
    ] = False,
) -> None:
    """Rule out a bad piece of a recording, without a rebuild."""
    from hybrid_tts.bundled import STARTER
    from hybrid_tts.prepare.exclusions import Exclusion
    from hybrid_tts.speak.inventory import Inventory

    folder = STARTER if voice is None else voice.absolute()
    if list_all:
        if restore or recording is not None:
            raise UsageError("--list prints every exclusion; drop the span and --restore")
        for item in Inventory(folder).exclusions.read():
            print(shlex.quote(item.recording), item.start, item.end)
        return
    if recording is None or start is None or end is None:
        raise UsageError("the span is incomplete; give RECORDING START END, or --list")

    span = Exclusion(recording, start, end)
    inventory = Inventory(folder)
    store = inventory.exclusions
    if restore:
        for item in store.restore(span):
            print(f"Restored {item.start:g} to {item.end:g} s of {item.recording}.")
        return
    frames = len(inventory.frames_within(span))
    if not store.add(span):
        print(f"{start:g} to {end:g} s of {recording} is excluded already.")
        return
    print(f"Excluded {frames} frame{'s' * (frames > 1)} of {recording}, in {store.path}.")
    if store.read_only:
        log.info("The voice is read-only, so this is kept in your data folder, for you alone.")
