"""`hybrid-tts build`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import LanguageCode, LexiconFile, Overrides, Verbose
from hybrid_tts.errors import SettingsError


def build(
    corpora: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[CORPUS]...", help="Folders of one speaker's recordings and text."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="The new voice's folder.")
    ] = None,
    recipe: Annotated[
        str, typer.Option(metavar="NAME", help="A recipe's name, or the path of your own YAML.")
    ] = "default",
    untranscribed: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="More of the speaker, with no text. May be repeated."),
    ] = None,
    transcribe: Annotated[
        bool,
        typer.Option(
            "--transcribe",
            help="Each CORPUS is audio with no text: cut and transcribe it into OUTPUT-corpus.",
        ),
    ] = False,
    transcribe_to: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Transcribe into this folder. With no -o, stop there."),
    ] = None,
    asr: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL", help="The model that transcribes; openai/whisper-small by default."
        ),
    ] = None,
    language: LanguageCode = "en-us",
    lexicon: LexiconFile = None,
    overrides: Overrides = None,
    verbose: Verbose = False,
) -> None:
    """Build a voice from recordings. Run it again to resume."""
    from hybrid_tts.build.pipeline import build_settings, build_voice

    if output is None and (transcribe_to is None or untranscribed):
        raise SettingsError("the voice has no folder; name one with --output (-o)")
    if transcribe and output and not transcribe_to:
        transcribe_to = Path(f"{output.resolve()}-corpus")
    if transcribe_to:
        from hybrid_tts.recognition import transcription

        if output:
            build_settings(recipe, overrides or ())  # a typo should not wait for Whisper
            if transcribe_to.resolve().is_relative_to(output.resolve()):
                raise SettingsError("a voice's folder cannot hold a corpus; change --transcribe-to")
        transcription.transcribe(corpora or [], transcribe_to, asr or "whisper", language)
        corpora = [transcribe_to]
    elif asr:
        raise SettingsError("--asr chooses the model for --transcribe; add that, or leave it out")
    if output is None:
        print(transcribe_to)
        return
    report = build_voice(
        corpora or [],
        output,
        recipe=recipe,
        overrides=overrides or (),
        untranscribed=untranscribed or (),
        lexicon=lexicon,
        language=language,
    )
    print(report.summary(verbose))
