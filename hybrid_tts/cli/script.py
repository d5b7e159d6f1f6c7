"""`hybrid-tts script`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import LanguageCode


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
    language: LanguageCode = "en-us",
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
    from hybrid_tts.textio.tables import format_id_list

    # Another script under the same ids would mislabel whatever was recorded from this one.
    if output and (output.is_file() or output.is_dir()):  # a pipe or a device may be written to
        raise OutputError(f"{output} exists; name a new file, or remove it first")
    design = design_script(
        texts or [], strategy, Budget(sentences, minutes), top_up or [], language
    )
    if output:
        make_folder(output.parent)
        with replacing(output) as draft:
            draft.write_text(format_id_list(design.lines), "utf-8")
    else:
        sys.stdout.write(format_id_list(design.lines))
    print(design.report, file=sys.stderr)
