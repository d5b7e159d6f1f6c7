"""The message bank: `messages`."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.bundled import STARTER
from hybrid_tts.cli import options as opt
from hybrid_tts.errors import UsageError

log = logging.getLogger(__name__)


def _list(voice: Path, as_json: bool) -> None:
    from hybrid_tts.build.problems import printable
    from hybrid_tts.output.messages import stored_bank

    bank = stored_bank(voice)
    if as_json:
        rows = [
            {name: getattr(each, name) for name in ("id", "text", "tone", "seconds", "sample_rate")}
            | {"heard": bank.is_heard(each)}
            for each in bank.messages
        ]
        return print(json.dumps(rows, indent=2))
    if not bank.messages:
        log.info("The voice has no messages. Bank them in the studio, or with --add or --from.")
    width = max((len(each.id) for each in bank.messages), default=0)
    for each in bank.messages:
        notes = [f"tone: {each.tone}"] * bool(each.tone)
        notes += ["recorded again"] * (not bank.is_heard(each))
        line = f"{each.id:{width}}  {each.seconds:5.1f} s  {each.text}"
        print(printable(line + "".join(f"  ({note})" for note in notes)))


def messages(
    voice: opt.VoiceFolder = None,
    export: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a named WAV for each, and a table.")
    ] = None,
    add: Annotated[
        Path | None, typer.Option(metavar="AUDIO", help="Bank this recording, under --text.")
    ] = None,
    words: Annotated[
        str | None, typer.Option("--text", metavar="TEXT", help="What plays it, such as [laughs].")
    ] = None,
    tone: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its tone, such as teasing.")
    ] = None,
    remove: Annotated[str | None, typer.Option(metavar="ID", help="Delete a message.")] = None,
    corpus: Annotated[
        Path | None,
        typer.Option("--from", metavar="CORPUS", help="Bank what its messages.csv lists now."),
    ] = None,
    as_json: opt.Json = False,
) -> None:
    """List, add, remove or export a voice's banked messages, without a rebuild."""
    from hybrid_tts.build.corpus.layouts import corpus_root, message_table
    from hybrid_tts.build.messages import bank_messages
    from hybrid_tts.output.messages import export_messages
    from hybrid_tts.prepare.message_store import MessageRow, add_message, remove_message
    from hybrid_tts.speak.storage import read_manifest

    if sum(each is not None for each in (export, add, remove, corpus)) + as_json > 1:
        raise UsageError("give only one of --export, --add, --remove, --from and --json")
    if (add is None) != (words is None) or (tone is not None and add is None):
        raise UsageError("--add goes together with --text, and perhaps --tone; give both")
    path = STARTER if voice is None else voice.absolute()
    if export:
        print(f"Wrote {export_messages(path, export)} messages and their table to {export}.")
    elif add and words is not None:
        from hybrid_tts.build.problems import printable

        added = add_message(path, MessageRow(printable(add.stem), words, tone or "", add))
        print(f"Banked {added.id} ({added.seconds:.1f} s).")
    elif remove is not None:
        if source := remove_message(path, remove).source:
            log.info("Delete its row from the messages.csv of %r too, or it will return.", source)
        print(f"Removed {remove}.")
    elif corpus:
        if not message_table(corpus_root(corpus)):
            raise UsageError(f"{corpus} has no messages.csv; write one, with lines of id|text|tone")
        count = bank_messages(path, [corpus], read_manifest(path).language)
        print(f"The voice has {count} message{'s' * (count != 1)}.")
    else:
        _list(path, as_json)
