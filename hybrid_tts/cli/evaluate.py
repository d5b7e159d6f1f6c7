"""`hybrid-tts evaluate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli import scoring_options as scoring
from hybrid_tts.cli.options import (
    ModeName,
    OptionalLanguage,
    Overrides,
    VoiceFolder,
    chosen_language,
)
from hybrid_tts.errors import UsageError


def evaluate(
    source: Annotated[
        Path | None, typer.Argument(metavar="SENTENCES", help=scoring.SENTENCES_HELP)
    ] = None,
    voice: VoiceFolder = None,
    mode: ModeName = None,
    overrides: Overrides = None,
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
    first: scoring.First = None,
    unpredictable: scoring.Unpredictable = None,
    seed: scoring.Seed = None,
    language: OptionalLanguage = None,
    asr: scoring.Recogniser = None,
    mos: scoring.PredictMos = True,
    bfloat16: scoring.Bfloat16 = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Measure a voice, or any folder of speech."""
    if audio and (voice or mode or overrides or copy or out_dir):
        raise UsageError(
            "--audio scores speech that exists; drop --voice, --mode, --set, --copy and --out-dir"
        )
    from hybrid_tts.evaluation.results import text_table
    from hybrid_tts.evaluation.scoring import score_folders, score_voice
    from hybrid_tts.evaluation.sentences import choose_sentences
    from hybrid_tts.evaluation.speaking import System
    from hybrid_tts.recognition.judges import Judges
    from hybrid_tts.text.languages import is_english
    from hybrid_tts.voice import Voice

    code = chosen_language(language, voice)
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
