"""`hybrid-tts ablate`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import scoring_options as scoring
from hybrid_tts.cli.options import (
    OptionalLanguage,
    OutFolder,
    Overrides,
    VoiceFolder,
    chosen_language,
)
from hybrid_tts.errors import UsageError, require


def ablate(
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="[RECIPE] [KEY=A,B]...",
            help="An experiment's name or YAML file, settings to sweep, or both.",
        ),
    ],
    out_dir: OutFolder,
    source: Annotated[
        Path | None, typer.Option("--sentences", metavar="PATH", help=scoring.SENTENCES_HELP)
    ] = None,
    voice: VoiceFolder = None,
    corpus: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Build the voices from this corpus. May be repeated."),
    ] = None,
    build_recipe: Annotated[
        str | None, typer.Option(metavar="NAME", help="The recipe that --corpus is built with.")
    ] = None,
    overrides: Overrides = None,
    first: scoring.First = None,
    unpredictable: scoring.Unpredictable = None,
    seed: scoring.Seed = None,
    language: OptionalLanguage = None,
    asr: scoring.Recogniser = None,
    mos: scoring.PredictMos = True,
    bfloat16: scoring.Bfloat16 = False,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Conditions spoken at once. Default: one a core."),
    ] = None,
) -> None:
    """Compare modes and settings. Run it again to resume."""
    recipes = [argument for argument in arguments if "=" not in argument]
    if len(recipes) > 1:
        raise UsageError(f"{recipes[1]!r} is a second recipe; give one, and settings as KEY=A,B")
    if build_recipe and not corpus:
        raise UsageError("--build-recipe needs recordings; give them with --corpus")
    require("eval", "jinja2", "matplotlib")

    from hybrid_tts.evaluation.experiments.ablation import run_experiment
    from hybrid_tts.evaluation.experiments.experiment import Experiment, load_experiment
    from hybrid_tts.evaluation.experiments.voices import VoiceSource
    from hybrid_tts.evaluation.results import text_table
    from hybrid_tts.evaluation.sentences import choose_sentences
    from hybrid_tts.recognition.judges import Judges

    code = chosen_language(language, voice)
    voices = VoiceSource(voice, tuple(corpus or ()), build_recipe or "default", code)
    sweep = [argument for argument in arguments if "=" in argument] + (overrides or [])
    experiment = load_experiment(recipes[0]) if recipes else Experiment(description=" ".join(sweep))
    sentences = choose_sentences(source, first, unpredictable, seed, code)
    judges = Judges(asr, mos, bfloat16, code)
    print(text_table(run_experiment(experiment, sweep, voices, sentences, judges, out_dir, jobs)))
    print(f"Plots, samples and tests: {out_dir / 'index.html'}")
