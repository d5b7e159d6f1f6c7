"""`hybrid-tts build`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import Overrides


def build(
    corpora: Annotated[
        list[Path],
        typer.Argument(metavar="CORPUS...", help="Folders of one speaker's recordings and text."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The new voice's folder.")
    ],
    recipe: Annotated[
        str, typer.Option(metavar="NAME", help="A recipe's name, or the path of your own YAML.")
    ] = "default",
    overrides: Overrides = None,
) -> None:
    """Build a voice from recordings. Run it again to resume."""
    from hybrid_tts import build_voice

    print(build_voice(corpora, output, recipe=recipe, overrides=overrides or ()).summary())
