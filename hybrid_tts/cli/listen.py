"""`hybrid-tts listen` and its subcommands."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.errors import UsageError, require

TestFolder = Annotated[Path, typer.Argument(metavar="TEST", help="The test's folder.")]

log = logging.getLogger(__name__)
listen = typer.Typer(help="Run a listening test in a browser.", rich_markup_mode=None)


@listen.command()
def create(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND", help="mushra, mos, preference, ranking, transcription or artefacts."
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="TEST", help="A new folder.")],
    sources: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="SOURCE...",
            help="An ablation's output, or a folder of audio for each system. "
            "With none, --voice speaks --sentences.",
        ),
    ] = None,
    sentences: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A file of id|text lines, or a corpus.")
    ] = None,
    systems: Annotated[
        list[str] | None,
        typer.Option("--system", metavar="NAME", help="Take only this one. May be repeated."),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="MUSHRA's reference. Default: the natural speech."),
    ] = None,
    first: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Take the first N sentences.")
    ] = None,
    practice: Annotated[
        int, typer.Option(metavar="N", min=0, help="The first N sentences are not analysed.")
    ] = 0,
    voice: opt.VoiceFolder = None,
    modes: Annotated[
        list[str] | None,
        typer.Option("--mode", metavar="MODE", help="Speak in this mode. May be repeated."),
    ] = None,
    overrides: opt.Overrides = None,
) -> None:
    """Make a test from an ablation, from folders of audio, or from a voice."""
    if sources and (voice or modes or overrides):
        raise UsageError("SOURCE is speech that exists; drop it, or drop --voice, --mode and --set")

    from hybrid_tts.listening.creation import check_request, create_study
    from hybrid_tts.listening.sources import open_stimuli

    check_request(kind, output)
    with open_stimuli(
        sources or (), sentences, systems or (), first, voice, modes or (), overrides or ()
    ) as stimuli:
        study = create_study(kind, stimuli, output, reference, practice)
    log.info(
        "Wrote %s (systems: %d, sentences: %d). Start it with: hybrid-tts listen serve %s",
        *(output, len(study.systems), len(study.sentences), output),
    )


@listen.command()
def serve(
    folder: TestFolder,
    host: opt.Host = "127.0.0.1",
    port: opt.Port = 5001,
) -> None:
    """Serve a test to listeners, until Ctrl-C."""
    require("serve", "fastapi", "uvicorn")
    from hybrid_tts.listening.app import serve_study

    serve_study(folder, host, port)


@listen.command()
def export(
    folder: TestFolder,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="CSV", help="The file.")] = Path(
        "answers.csv"
    ),
) -> None:
    """Write every answer as CSV."""
    from hybrid_tts.listening.store import export_answers

    log.info("Wrote %s (rows: %d).", output, export_answers(folder, output))


@listen.command()
def analyse(
    folder: TestFolder,
    page: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PAGE", help="Also write a page with box plots."),
    ] = None,
    as_json: opt.Json = False,
    reference_score: Annotated[
        int,
        typer.Option(
            metavar="SCORE", min=0, max=100, help="MUSHRA: a hidden reference below this is a miss."
        ),
    ] = 90,
    reference_misses: Annotated[
        int,
        typer.Option(
            metavar="PERCENT", min=0, max=100, help="Leave out listeners who miss more than this."
        ),
    ] = 15,
    drop_screens: Annotated[
        bool,
        typer.Option("--drop-screens", help="Leave out screens where the reference was beaten."),
    ] = False,
) -> None:
    """Summarise the answers, and test the differences."""
    require("serve", "scipy")
    from hybrid_tts.listening.analysis import Screening, analyse_study

    report = analyse_study(folder, Screening(reference_score, reference_misses, drop_screens))
    if page:
        report.save_page(page)
        log.info("Wrote %s; open it in a browser.", page)
    print(json.dumps(report.to_dict(), indent=2, allow_nan=False) if as_json else report.to_text())
