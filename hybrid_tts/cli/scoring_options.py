"""What `evaluate` and `ablate` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hybrid_tts.cli.options import UsageError

if TYPE_CHECKING:
    from hybrid_tts.evaluation.sentences import Sentence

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
    str,
    typer.Option(
        "--asr", metavar="MODEL", help="wav2vec2, whisper, none, or a Hugging Face model's name."
    ),
]
PredictMos = Annotated[bool, typer.Option("--mos/--no-mos", help="Predict opinion scores.")]
Bfloat16 = Annotated[
    bool,
    typer.Option("--bfloat16", help="Judge in bfloat16: quicker where the processor supports it."),
]


def choose_sentences(
    source: Path | None, first: int | None, unpredictable: int | None, seed: int | None
) -> list["Sentence"]:
    from hybrid_tts.evaluation.sentences import load_sentences
    from hybrid_tts.evaluation.unpredictable import unpredictable_sentences

    if source is None and unpredictable is not None:
        return unpredictable_sentences(unpredictable, seed or 0)[:first]
    if source is None or unpredictable is not None:
        raise UsageError("give either the sentences (a file or a corpus) or --unpredictable N")
    if seed is not None:
        raise UsageError("--seed chooses unpredictable sentences; drop it, or use --unpredictable")
    return load_sentences(source, first)
