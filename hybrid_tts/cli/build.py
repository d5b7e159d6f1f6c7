"""From a script to a voice: `script`, `check`, `build` and `align`."""

import json
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.errors import SettingsError, require

Corpus = Annotated[
    Path,
    typer.Argument(metavar="CORPUS", help="A folder of recordings, or their transcript table."),
]
SpeakerClip = Annotated[
    Path | None,
    typer.Option(
        metavar="CLIP", help="A recording of the person who is wanted, where several speak."
    ),
]


def script(
    texts: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[TEXT_FILE]...", help="Text to choose from; else the shipped script."
        ),
    ] = None,
    strategy: Annotated[
        str, typer.Option(metavar="NAME", help="coverage (diphones, then phrases) or rarity.")
    ] = "coverage",
    sentences: Annotated[
        int | None, typer.Option(metavar="N", help="How many to choose; 600 with no budget.")
    ] = None,
    minutes: Annotated[
        float | None, typer.Option(metavar="N", help="Choose about this many minutes of speech.")
    ] = None,
    top_up: Annotated[
        list[Path] | None,
        typer.Option(metavar="CORPUS", help="Choose what these recordings lack. May be repeated."),
    ] = None,
    language: opt.LanguageCode = "en-us",
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A new file for the id|text lines."),
    ] = None,
) -> None:
    """Choose the sentences to record."""
    from hybrid_tts.build.corpus.script.design import design_script
    from hybrid_tts.build.corpus.script.selection import Budget
    from hybrid_tts.errors import OutputError
    from hybrid_tts.system.files import make_folder, replacing
    from hybrid_tts.text.languages import warn_if_too_poor
    from hybrid_tts.textio.tables import format_id_list

    # Another script under the same ids would mislabel whatever was recorded from this one.
    if output and (output.is_file() or output.is_dir()):  # a pipe or a device may be written to
        raise OutputError(f"{output} exists; name a new file, or remove it first")
    warn_if_too_poor(language)
    design = design_script(
        texts or [], strategy, Budget(sentences, minutes), top_up or [], language
    )
    if output:
        make_folder(output.parent)
        with replacing(output) as draft:
            draft.write_text(format_id_list(design.lines), "utf-8", newline="\n")
    else:
        sys.stdout.write(format_id_list(design.lines))
    print(design.report, file=sys.stderr)


def check(
    corpus: Corpus,
    as_json: opt.Json = False,
    speaker: SpeakerClip = None,
    language: opt.LanguageCode = "en-us",
    lexicon: opt.LexiconFile = None,
    overrides: opt.Overrides = None,
    verbose: opt.Verbose = False,
) -> None:
    """Report what a corpus covers, and which recordings a build would leave out."""
    from hybrid_tts.build.check.corpus import check_corpus

    report = check_corpus(corpus, overrides or (), lexicon, language, speaker)
    print(json.dumps(report.to_dict(), indent=2) if as_json else report.summary(verbose))


def build(
    corpora: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[CORPUS]...", help="Folders of recordings and their text."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="The new voice's folder.")
    ] = None,
    recipe: Annotated[
        str, typer.Option(metavar="NAME", help="A recipe's name, or the path of your own YAML.")
    ] = "default",
    speaker: SpeakerClip = None,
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
    training_dir: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Keep the losses, their plot and the checkpoints here."),
    ] = None,
    language: opt.OptionalLanguage = None,
    lexicon: opt.LexiconFile = None,
    overrides: opt.Overrides = None,
    verbose: opt.Verbose = False,
) -> None:
    """Build a voice from recordings. Run it again to resume."""
    from hybrid_tts.build.corpus.layouts import message_table
    from hybrid_tts.build.messages import bank_messages, check_messages
    from hybrid_tts.build.pipeline import build_language, build_settings, build_voice
    from hybrid_tts.build.training.record import RECORD_FILES
    from hybrid_tts.output.guard import check_own_outputs

    for corpus in corpora or ():
        if re.match(r"\+*[\w.]+=", str(corpus)) and not corpus.exists():
            raise SettingsError(f"{corpus} is a setting, not a corpus; write --set {corpus}")
    if training_dir:
        if output is None or (not corpora and untranscribed):
            raise SettingsError("this command trains nothing; leave out --training-dir")
        require("train", "torch")
        check_own_outputs([training_dir / name for name in RECORD_FILES])
    language = build_language(language, output)
    if output is None and (transcribe_to is None or untranscribed):
        raise SettingsError("the voice has no folder; name one with --output (-o)")
    if speaker and output is None:
        raise SettingsError("--speaker chooses as the voice is built; add --output (-o)")
    if transcribe and output and not transcribe_to:
        transcribe_to = Path(f"{output.resolve()}-corpus")
    banking: list[Path] = []  # the messages beside audio that is transcribed elsewhere
    if transcribe_to:
        from hybrid_tts.recognition import transcription

        if output:
            settings = build_settings(recipe, overrides or ())  # a typo should not wait for Whisper
            if speaker:
                from hybrid_tts.build.wanted import check_clip

                check_clip(speaker, settings)
            if transcribe_to.resolve().is_relative_to(output.resolve()):
                raise SettingsError("a voice's folder cannot hold a corpus; change --transcribe-to")
        transcription.transcribe(corpora or [], transcribe_to, asr or "whisper", language)
        banking = [each for each in corpora or () if each.is_dir() and message_table(each)]
        check_messages(banking, language)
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
        speaker=speaker,
    )
    if banking:
        report = replace(report, messages=bank_messages(output, banking, language))
    if training_dir:
        report.save_training(training_dir)
    print(report.summary(verbose))


def align(
    corpus: Corpus,
    out_dir: opt.OutFolder,
    language: opt.LanguageCode = "en-us",
    lexicon: opt.LexiconFile = None,
    overrides: opt.Overrides = None,
) -> None:
    """Write a Praat TextGrid of words and phones for each recording."""
    require("studio", "numba", "scipy")
    from hybrid_tts.output.textgrids import write_textgrids

    count = write_textgrids(corpus, out_dir, overrides or (), lexicon, language)
    print(f"Wrote {count} TextGrids to {out_dir}")
