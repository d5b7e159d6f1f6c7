"""`hybrid-tts say`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import ModeName, Overrides, Text, TextFile, UsageError, VoiceFolder
from hybrid_tts.cli.text_input import read_text
from hybrid_tts.errors import TextError


def say(
    text: Text = None,
    file: TextFile = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="The audio file, or - for WAV on standard output. Default: play the speech.",
        ),
    ] = None,
    voice: VoiceFolder = None,
    mode: ModeName = None,
    overrides: Overrides = None,
    batch: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Speak each line of id|text to DIR/id.wav."),
    ] = None,
    out_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for --batch.")
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Most processes for --batch. Default: one a core."),
    ] = None,
) -> None:
    """Speak text."""
    # Thread pools cost more to start than they save on one sentence. They size themselves
    # when numpy and FAISS load, so this comes first.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")

    if batch is None and jobs is not None:
        raise UsageError("--jobs shares out the lines of a batch; drop it, or give --batch")
    if batch is None and out_dir is None:
        _say_text(read_text(text, file), output, voice, mode, overrides or ())
    elif batch is None or out_dir is None:
        raise UsageError("--batch and --out-dir go together; give both, or -o for a single file")
    elif any(argument is not None for argument in (text, file, output)):
        raise UsageError("--batch reads its own text and names its own files; drop TEXT, -f and -o")
    else:
        from hybrid_tts.cli.batch import say_batch
        from hybrid_tts.cli.batch_workers import Request

        say_batch(Request(batch, voice, mode, tuple(overrides or ())), out_dir, jobs)


def _say_text(
    text: str, output: Path | None, folder: Path | None, mode: str | None, overrides: Sequence[str]
) -> None:
    if not text.strip():
        raise TextError("the text is empty; give some as an argument, with -f or on standard input")

    from hybrid_tts import Voice
    from hybrid_tts.cli.audio_output import play_or_save, stream_to_stdout

    voice = Voice.load(folder)
    if output is None:
        play_or_save(voice.synthesize(text, mode=mode, overrides=overrides))
    elif str(output) == "-":
        stream_to_stdout(voice.stream(text, mode=mode, overrides=overrides), voice.sample_rate)
    else:
        voice.synthesize(text, mode=mode, overrides=overrides).save(output)
