"""Making speech: `say` and `resynth`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.cli.text_input import is_document, read_as_document, read_passages, read_text
from hybrid_tts.errors import UsageError, require


def say(
    text: opt.Text = None,
    file: opt.TextFile = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="The audio file, BOOK.m4b, or - for WAV on standard output. Default: play it.",
        ),
    ] = None,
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
    screen_reader: Annotated[
        bool,
        typer.Option(
            "--screen-reader", help="Name a lone mark or letter, and take blank text as a silence."
        ),
    ] = False,
    tone: opt.Tone = None,
    timings: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write timings: .json, .srt, .vtt or .TextGrid."),
    ] = None,
    sample_rate: Annotated[
        int | None, typer.Option(metavar="HZ", help="Of the audio. Default: the voice's own.")
    ] = None,
    batch: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Speak each line of id|text to DIR/id.wav."),
    ] = None,
    out_dir: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For --batch, or for a file for each chapter."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Most processes for a batch or book. Default: one a core."
        ),
    ] = None,
    chapters: opt.Chapters = None,
    list_chapters: opt.ListChapters = False,
) -> None:
    """Speak text."""
    from hybrid_tts.output.destination import Destination
    from hybrid_tts.output.narrator import Narrator, say_text
    from hybrid_tts.prepare.lexicons import load_lexicon
    from hybrid_tts.voice import Options, voice_language

    destination = Destination(output, timings)
    is_book = batch is None and bool(out_dir or destination.is_book)
    if batch is None and not is_book and jobs is not None:
        raise UsageError("--jobs shares out a batch or a book; drop it, or give --batch")
    if (batch and not out_dir) or (out_dir and not batch and (output or not file)):
        raise UsageError("--out-dir goes together with --batch or -f; give both, or -o alone")
    if is_book and (timings or ssml):
        raise UsageError("a book is spoken in parts; drop --timings and --ssml, or write an MP3")
    if (batch or ssml) and (chapters or list_chapters):
        raise UsageError("a batch and SSML have no chapters; drop --chapters and --list-chapters")
    if batch is not None and any(argument is not None for argument in (text, file, output)):
        raise UsageError("--batch reads its own text and names its own files; drop TEXT, -f and -o")
    if batch is not None and timings is not None:
        raise UsageError("--timings describes one audio file; drop it, or speak without --batch")
    if screen_reader and (ssml or file or batch or timings or is_book):
        raise UsageError(
            "--screen-reader speaks one plain text; drop --ssml, -f, --batch and --timings, "
            "and write no book"
        )

    language = voice_language(voice)
    if screen_reader:
        from hybrid_tts.text.markup.ssml import lone_character

        text = read_text(text, None, language)
        named = lone_character(text)
        text, ssml = named or (text if text.strip() else "..."), named is not None
    options = Options(
        rate=rate,
        pitch=pitch,
        volume=volume,
        comma_pause=comma_pause,
        sentence_pause=sentence_pause,
        paragraph_pause=paragraph_pause,
        lexicon=None if lexicon is None else load_lexicon(lexicon, language),
        ssml=ssml,
        tone=tone,
        overrides=tuple(overrides or ()),
    )
    narrator = Narrator(voice, mode, options, sample_rate)
    if batch is not None and out_dir is not None:
        from hybrid_tts.output.batch import say_batch

        return say_batch(narrator, batch, out_dir, jobs)
    destination.check()
    if not (is_book or chapters or list_chapters or is_document(text, file, ssml=ssml)):
        passages = read_passages(text, file, language, narrator.complete_length, whole=ssml)
        return say_text(narrator, passages, destination)
    from hybrid_tts.documents.document import chapter_listing, with_chapters

    document = read_as_document(text, file, language)
    if list_chapters:
        return print(chapter_listing(document))
    if not is_book:
        chosen = with_chapters(document, chapters)
        cues = chosen.chapters[0].blocks if chosen.is_timed else ()
        return say_text(narrator, chosen.text, destination, cues)
    require("documents", "av")
    from hybrid_tts.output.audiobook import write_book, write_chapters

    if out_dir:
        write_chapters(narrator, document, chapters, out_dir, jobs)
    elif output:
        write_book(narrator, document, chapters, output, jobs)


def resynth(
    recordings: Annotated[
        list[Path],
        typer.Argument(metavar="AUDIO...", help="Recordings of speech, or targets as .npz."),
    ],
    out_dir: opt.OutFolder,
    voice: opt.VoiceFolder = None,
    mode: opt.ModeName = None,
    overrides: opt.Overrides = None,
) -> None:
    """Remake recordings or targets from a voice's units, as DIR/STEM.wav."""
    from hybrid_tts.output.batch import write_copies

    write_copies(recordings, out_dir, voice, mode, overrides or ())
