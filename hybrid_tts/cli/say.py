"""`hybrid-tts say`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import (
    Chapters,
    CommaPause,
    LexiconFile,
    ListChapters,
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
from hybrid_tts.cli.text_input import is_document, read_as_document, read_passages
from hybrid_tts.errors import UsageError
from hybrid_tts.system.threads import start_libraries_with_one_thread


def say(
    text: Text = None,
    file: TextFile = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="The audio file, BOOK.m4b, or - for WAV on standard output. Default: play it.",
        ),
    ] = None,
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
    chapters: Chapters = None,
    list_chapters: ListChapters = False,
) -> None:
    """Speak text."""
    start_libraries_with_one_thread()  # pools cost more to start than they save on one sentence
    from hybrid_tts.output.destination import Destination, say_text

    destination = Destination(output, timings, sample_rate)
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

    from hybrid_tts.audio.writer import check_sample_rate
    from hybrid_tts.speak.delivery import Delivery
    from hybrid_tts.text.user_lexicon import load_lexicon
    from hybrid_tts.voice import Options, voice_language

    # Checked now, since the first text may be long in coming.
    Delivery(rate, pitch, volume, comma_pause, sentence_pause, paragraph_pause)
    if sample_rate is not None:
        check_sample_rate(sample_rate)
    options = Options(
        rate=rate,
        pitch=pitch,
        volume=volume,
        comma_pause=comma_pause,
        sentence_pause=sentence_pause,
        paragraph_pause=paragraph_pause,
        lexicon=None if lexicon is None else load_lexicon(lexicon, voice_language(voice)),
        ssml=ssml,
        overrides=tuple(overrides or ()),
    )
    if batch is not None and out_dir is not None:
        from hybrid_tts.output.batch import Batch, say_batch

        say_batch(Batch(batch, voice, mode, options), out_dir, sample_rate, jobs)
    else:
        destination.check(file)
        if not (is_book or chapters or list_chapters or is_document(text, file, ssml=ssml)):
            passages = read_passages(text, file, voice, whole=ssml)
            return say_text(passages, voice, mode, options, destination)
        from hybrid_tts.documents.document import chapter_listing
        from hybrid_tts.output.documents import say_document

        document = read_as_document(text, file, voice_language(voice))
        if list_chapters:
            return print(chapter_listing(document))
        say_document(document, chapters, voice, mode, options, destination, out_dir, jobs)
