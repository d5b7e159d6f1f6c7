"""Arguments and options that several commands share."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.errors import UsageError

Text = Annotated[
    str | None,
    typer.Argument(metavar="TEXT", help="The text. Without it or -f, standard input is read."),
]
TextFile = Annotated[
    Path | None,
    typer.Option(
        "--file",
        "-f",
        metavar="FILE",
        help="Text, Markdown, HTML, EPUB, DOCX, RTF, PDF, SRT or VTT.",
    ),
]
VoiceFolder = Annotated[
    Path | None,
    typer.Option("--voice", metavar="VOICE", help="Its folder or file. Default: the starter."),
]
ModeName = Annotated[
    str | None, typer.Option("--mode", metavar="MODE", help="A mode's name, or your own FILE.yaml.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A Hydra override. May be repeated."),
]
OutFolder = Annotated[
    Path, typer.Option("--out-dir", metavar="DIR", help="The folder to write into.")
]
Rate = Annotated[float, typer.Option("--rate", metavar="FACTOR", help="Speed, 0.25 to 4.")]
Pitch = Annotated[float, typer.Option("--pitch", metavar="SEMITONES", help="Pitch shift, -6 to 6.")]
Volume = Annotated[float, typer.Option("--volume", metavar="FACTOR", help="Loudness, 0 to 4.")]
CommaPause = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Up to 10. Default: the voice's own.")
]
SentencePause = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Up to 10. Default: 0.45.")
]
ParagraphPause = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Up to 10. Default: 0.9.")
]
LexiconFile = Annotated[
    Path | None, typer.Option("--lexicon", metavar="FILE", help="Your own pronunciations.")
]
LanguageCode = Annotated[
    str,
    typer.Option("--language", metavar="CODE", help="As `hybrid-tts languages` lists them."),
]
OptionalLanguage = Annotated[
    str | None,
    typer.Option("--language", metavar="CODE", help="Default: the voice's own, or else en-us."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Host = Annotated[str, typer.Option("--host", metavar="ADDRESS", help="The address to listen on.")]
Port = Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes a free one.")]
Chapters = Annotated[
    str | None, typer.Option("--chapters", metavar="1-3,7", help="Only these chapters of the file.")
]
ListChapters = Annotated[
    bool, typer.Option("--list-chapters", help="Print the file's chapters, and stop.")
]
Tone = Annotated[
    str | None, typer.Option("--tone", metavar="NAME", help="Play the banked message of this tone.")
]
Ssml = Annotated[bool, typer.Option("--ssml", help="Read the text as SSML.")]


def chosen_language(given: str | None, voice: Path | None) -> str:
    from hybrid_tts.text.languages import DEFAULT_LANGUAGE, language_code

    if voice is None:
        return language_code(given or DEFAULT_LANGUAGE)
    from hybrid_tts.voice import voice_language

    own = voice_language(voice)
    if given and language_code(given) != own:
        raise UsageError(f"the voice speaks {own}, not {given}; drop --language or --voice")
    return own


def _log_details(verbose: bool) -> bool:
    if verbose:
        logging.getLogger("hybrid_tts").setLevel(logging.DEBUG)
    return verbose


Verbose = Annotated[
    bool,
    typer.Option("--verbose", "-v", callback=_log_details, help="Show every setting and problem."),
]
