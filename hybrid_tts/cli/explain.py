"""`hybrid-tts explain`."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import (
    CommaPause,
    LexiconFile,
    ModeName,
    Overrides,
    ParagraphPause,
    Pitch,
    Rate,
    SentencePause,
    Ssml,
    Text,
    TextFile,
    VoiceFolder,
    Volume,
)
from hybrid_tts.cli.text_input import read_text
from hybrid_tts.errors import UsageError
from hybrid_tts.system.files import replacing

DEFAULT_PAGE = Path("explain.html")

log = logging.getLogger(__name__)


def explain(
    text: Text = None,
    file: TextFile = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PAGE",
            help=f"The page, or - for standard output. Default: {DEFAULT_PAGE}.",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the data, and write a page only if -o is given.")
    ] = False,
    voice: VoiceFolder = None,
    mode: ModeName = None,
    overrides: Overrides = None,
    rate: Rate = 1.0,
    pitch: Pitch = 0.0,
    volume: Volume = 1.0,
    comma_pause: CommaPause = None,
    sentence_pause: SentencePause = None,
    paragraph_pause: ParagraphPause = None,
    lexicon: LexiconFile = None,
    ssml: Ssml = False,
) -> None:
    """Show how text is spoken: every unit, join and cost, on one page."""
    from hybrid_tts.explain.explanation import explain as explain_text
    from hybrid_tts.voice import Voice

    if as_json and str(output) == "-":
        raise UsageError("--json and -o - both use standard output; give -o a file's name")
    text = read_text(text, file)
    explanation = explain_text(
        Voice.load(voice),
        text,
        mode,
        overrides or (),
        rate=rate,
        pitch=pitch,
        volume=volume,
        comma_pause=comma_pause,
        sentence_pause=sentence_pause,
        paragraph_pause=paragraph_pause,
        lexicon=lexicon,
        ssml=ssml,
    )
    if str(output) == "-":
        typer.echo(explanation.to_html().encode(), nl=False)
    elif output is not None or not as_json:
        page = output or DEFAULT_PAGE
        with replacing(page) as draft:
            draft.write_bytes(explanation.to_html().encode())
        log.info("Wrote %s; open it in a browser.", page)
    if as_json:
        print(json.dumps(explanation.to_dict()))
