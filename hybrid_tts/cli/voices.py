"""Looking into a built voice, and changing it: `info`, `explain`, `exclude` and `pack`."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.cli.text_input import read_text
from hybrid_tts.errors import UsageError
from hybrid_tts.system.files import replacing

DEFAULT_PAGE = Path("explain.html")


log = logging.getLogger(__name__)


def info(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="The same as --voice.")
    ] = None,
    voice: opt.VoiceFolder = None,
    as_json: opt.Json = False,
) -> None:
    """Describe a voice."""
    if folder is not None and voice is not None:
        raise UsageError("both DIR and --voice were given; give only one of them")

    import yaml

    from hybrid_tts.voice import Voice

    facts = json.dumps(Voice.load(folder or voice).info(), indent=2)
    if as_json:
        print(facts)
    else:
        # YAML reads well, and escapes any control characters in a stranger's voice.
        plain = json.loads(facts)
        text = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True, default_flow_style=None)
        print(text, end="")


def explain(
    text: opt.Text = None,
    file: opt.TextFile = None,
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
    voice: opt.VoiceFolder = None,
    mode: opt.ModeName = None,
    overrides: opt.Overrides = None,
    rate: opt.Rate = 1.0,
    pitch: opt.Pitch = 0.0,
    volume: opt.Volume = 1.0,
    comma_pause: opt.CommaPause = None,
    sentence_pause: opt.SentencePause = None,
    paragraph_pause: opt.ParagraphPause = None,
    lexicon: opt.LexiconFile = None,
    ssml: opt.Ssml = False,
    tone: opt.Tone = None,
) -> None:
    """Show how text is spoken: every unit, join and cost, on one page."""
    from hybrid_tts.explain.explanation import explain as explain_text
    from hybrid_tts.output.guard import check_own_outputs
    from hybrid_tts.voice import Voice

    if as_json and str(output) == "-":
        raise UsageError("--json and -o - both use standard output; give -o a file's name")
    if output is None and not as_json:
        check_own_outputs([DEFAULT_PAGE], [file] if file else [])
    speaker = Voice.load(voice)
    text = read_text(text, file, speaker.language)
    explanation = explain_text(
        speaker,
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
        tone=tone,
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


def exclude(
    recording: Annotated[
        str | None, typer.Argument(metavar="RECORDING", help="Its id, as `explain` shows it.")
    ] = None,
    start: Annotated[
        float | None,
        typer.Argument(
            metavar="START", help="Seconds into the recording's file; negative in added silence."
        ),
    ] = None,
    end: Annotated[
        float | None, typer.Argument(metavar="END", help="Seconds into the recording's file.")
    ] = None,
    voice: opt.VoiceFolder = None,
    list_all: Annotated[bool, typer.Option("--list", help="Print the exclusions.")] = False,
    restore: Annotated[
        bool, typer.Option("--restore", help="Undo the exclusions that lie within the span.")
    ] = False,
) -> None:
    """Rule out a bad piece of a recording, without a rebuild."""
    from hybrid_tts.bundled import STARTER
    from hybrid_tts.prepare.prepared import PreparedInventory
    from hybrid_tts.speak.exclusions import Exclusion
    from hybrid_tts.system.processes import shell_word

    folder = STARTER if voice is None else voice.absolute()
    if list_all:
        if restore or recording is not None:
            raise UsageError("--list prints every exclusion; drop the span and --restore")
        for item in PreparedInventory(folder).exclusions():
            print(shell_word(item.recording), item.start, item.end)
        return
    if recording is None or start is None or end is None:
        raise UsageError("the span is incomplete; give RECORDING START END, or --list")

    span = Exclusion(recording, start, end)
    inventory = PreparedInventory(folder)
    store = inventory.exclusion_store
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
