"""Options that `evaluate` and `ablate` share."""

from typing import Annotated

import typer

SENTENCES_HELP = "A file of id|text lines, or a held-out corpus, which adds distortion."

First = Annotated[int | None, typer.Option(metavar="N", min=1, help="Only the first N sentences.")]
Unpredictable = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=1, max=10_000, help="Use N semantically unpredictable sentences."
    ),
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="Which unpredictable sentences. Default: 0.")
]
Recogniser = Annotated[
    str | None,
    typer.Option(
        "--asr",
        metavar="MODEL",
        help="wav2vec2 (the default for English), whisper, none, or a Hugging Face model's name.",
    ),
]
PredictMos = Annotated[bool, typer.Option("--mos/--no-mos", help="Predict opinion scores.")]
Bfloat16 = Annotated[
    bool,
    typer.Option("--bfloat16", help="Judge in bfloat16: quicker where the processor supports it."),
]
