"""`hybrid-tts say`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import ModeName, Overrides, Text, TextFile, UsageError, VoiceFolder
from hybrid_tts.cli.text_input import read_text
from hybrid_tts.errors import TextError
from hybrid_tts.files import make_folder
from hybrid_tts.progress import track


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
) -> None:
    """Speak text."""
    # Thread pools cost more to start than they save on one sentence. They size themselves
    # when numpy and FAISS load, so this comes first.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")

    if batch is None and out_dir is None:
        _say_text(read_text(text, file), output, voice, mode, overrides or ())
    elif batch is None or out_dir is None:
        raise UsageError("--batch and --out-dir go together; give both, or -o for a single file")
    elif any(argument is not None for argument in (text, file, output)):
        raise UsageError("--batch reads its own text and names its own files; drop TEXT, -f and -o")
    else:
        _say_batch(batch, out_dir, voice, mode, overrides or ())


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


def _say_batch(
    batch: Path, out_dir: Path, folder: Path | None, mode: str | None, overrides: Sequence[str]
) -> None:
    from hybrid_tts import Voice
    from hybrid_tts.text.reading import read_batch

    lines = read_batch(batch)
    voice = Voice.load(folder)
    make_folder(out_dir)
    for name, text in track(lines, f"Speaking into {out_dir}"):
        try:
            speech = voice.synthesize(text, mode=mode, overrides=overrides)
        except TextError as error:
            raise TextError(f"{batch}, id {name}: {error}") from error
        speech.save(out_dir / f"{name}.wav")
