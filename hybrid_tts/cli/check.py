"""`hybrid-tts check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import LanguageCode, LexiconFile, Overrides, Verbose


def check(
    corpus: Annotated[
        Path,
        typer.Argument(metavar="CORPUS", help="A folder of recordings, or their transcript table."),
    ],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the whole report as JSON.")
    ] = False,
    language: LanguageCode = "en-us",
    lexicon: LexiconFile = None,
    overrides: Overrides = None,
    verbose: Verbose = False,
) -> None:
    """Report what a corpus covers, and which recordings a build would leave out."""
    from hybrid_tts.build.check.corpus import check_corpus

    report = check_corpus(corpus, overrides or (), lexicon, language)
    print(json.dumps(report.to_dict(), indent=2) if as_json else report.summary(verbose))
