"""Measuring speech: `evaluate` and `ablate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.errors import UsageError, require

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


def evaluate(
    source: Annotated[Path | None, typer.Argument(metavar="SENTENCES", help=SENTENCES_HELP)] = None,
    voice: opt.VoiceFolder = None,
    mode: opt.ModeName = None,
    overrides: opt.Overrides = None,
    copy: Annotated[
        bool, typer.Option("--copy", help="Score copy synthesis of the corpus's recordings.")
    ] = False,
    audio: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Score DIR/id.wav instead of a voice. May be repeated."),
    ] = None,
    out_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the speech and its sentences.txt here.")
    ] = None,
    first: First = None,
    unpredictable: Unpredictable = None,
    seed: Seed = None,
    language: opt.OptionalLanguage = None,
    asr: Recogniser = None,
    mos: PredictMos = True,
    bfloat16: Bfloat16 = False,
    as_json: opt.Json = False,
) -> None:
    """Measure a voice, or any folder of speech."""
    if audio and (voice or mode or overrides or copy or out_dir):
        raise UsageError(
            "--audio scores speech that exists; drop --voice, --mode, --set, --copy and --out-dir"
        )
    from hybrid_tts.evaluation.results import text_table
    from hybrid_tts.evaluation.scoring import System, score_folders, score_voice
    from hybrid_tts.evaluation.sentences import choose_sentences
    from hybrid_tts.recognition.judges import Judges
    from hybrid_tts.text.languages import is_english
    from hybrid_tts.voice import Voice

    code = opt.chosen_language(language, voice)
    sentences = choose_sentences(source, first, unpredictable, seed, code)
    judges = Judges(asr, mos, bfloat16, code)
    models = judges.models()
    if not (audio or voice or is_english(code)):
        raise UsageError(f"the starter voice cannot speak {code}; give --voice or --audio")
    if audio:
        results = score_folders(audio, sentences, judges)
    else:
        system = System(Voice.load(voice), mode, overrides or (), copy)
        results = [score_voice(system, sentences, judges, out_dir, source)]
    if as_json:
        used = {"asr": models.get("heard"), "mos": models.get("mos"), "bfloat16": bfloat16}
        print(json.dumps({"judges": used, "systems": [r.to_dict() for r in results]}, indent=2))
    else:
        print(text_table(results))


def ablate(
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="[RECIPE] [KEY=A,B]...",
            help="An experiment's name or YAML file, settings to sweep, or both.",
        ),
    ],
    out_dir: opt.OutFolder,
    source: Annotated[
        Path | None, typer.Option("--sentences", metavar="PATH", help=SENTENCES_HELP)
    ] = None,
    voice: opt.VoiceFolder = None,
    corpus: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Build the voices from this corpus. May be repeated."),
    ] = None,
    build_recipe: Annotated[
        str | None, typer.Option(metavar="NAME", help="The recipe that --corpus is built with.")
    ] = None,
    overrides: opt.Overrides = None,
    first: First = None,
    unpredictable: Unpredictable = None,
    seed: Seed = None,
    language: opt.OptionalLanguage = None,
    asr: Recogniser = None,
    mos: PredictMos = True,
    bfloat16: Bfloat16 = False,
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
    require("eval", "matplotlib", "scipy")

    from hybrid_tts.evaluation.ablation import run_experiment
    from hybrid_tts.evaluation.conditions import Experiment, load_experiment
    from hybrid_tts.evaluation.results import text_table
    from hybrid_tts.evaluation.sentences import choose_sentences
    from hybrid_tts.evaluation.voices import VoiceSource
    from hybrid_tts.recognition.judges import Judges

    code = opt.chosen_language(language, voice)
    voices = VoiceSource(voice, tuple(corpus or ()), build_recipe or "default", code)
    sweep = [argument for argument in arguments if "=" in argument] + (overrides or [])
    experiment = load_experiment(recipes[0]) if recipes else Experiment(description=" ".join(sweep))
    sentences = choose_sentences(source, first, unpredictable, seed, code)
    judges = Judges(asr, mos, bfloat16, code)
    folders = [Path(name).parent for name in (*recipes, voices.recipe) if Path(name).is_file()]
    results = run_experiment(experiment, sweep, voices, sentences, judges, out_dir, jobs, folders)
    print(text_table(results))
    print(f"Plots, samples and tests: {out_dir / 'index.html'}")
