"""`hybrid-tts evaluate`."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from hybrid_tts.cli import scoring_options as scoring
from hybrid_tts.cli.options import ModeName, Overrides, UsageError, VoiceFolder
from hybrid_tts.system.files import replacing
from hybrid_tts.system.progress import track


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
    asr: scoring.Recogniser = "wav2vec2",
    mos: scoring.PredictMos = True,
    bfloat16: scoring.Bfloat16 = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Measure a voice, or any folder of speech."""
    if audio and (voice or mode or overrides or copy or out_dir):
        raise UsageError(
            "--audio scores speech that exists; drop --voice, --mode, --set, --copy and --out-dir"
        )
    sentences = scoring.choose_sentences(source, first, unpredictable, seed)
    recorded_in = {item.recording.parent.resolve() for item in sentences if item.recording}
    if out_dir and out_dir.resolve() in recorded_in:
        raise UsageError(f"{out_dir} holds the recordings; choose another --out-dir")

    from hybrid_tts.evaluation.results import Result, text_table
    from hybrid_tts.evaluation.scoring import with_distortion, with_verdicts
    from hybrid_tts.evaluation.sentences import find_audio
    from hybrid_tts.evaluation.speaking import Sample, speak_sentences, warn_if_recorded
    from hybrid_tts.recognition.judges import Judges
    from hybrid_tts.synthesis.synthesizer import Synthesizer

    judges = Judges(asr, mos, bfloat16)
    models = judges.models()
    with TemporaryDirectory() as scratch:
        if audio:
            names = [str(folder) for folder in audio]
            found = [zip(sentences, find_audio(folder, sentences), strict=True) for folder in audio]
            samples = [Sample(*pair) for pairs in found for pair in pairs]
        else:
            speaker, folder = Synthesizer.load(voice), out_dir or Path(scratch)
            names = [speaker.mode(mode, overrides or ()).name]
            warn_if_recorded(speaker, sentences)
            samples = speak_sentences(
                speaker,
                track(sentences, "speaking"),
                folder,
                mode=mode,
                overrides=overrides or (),
                copy=copy,
            )
            listing = folder / "sentences.txt"
            if not (source and source.resolve() == listing.resolve()):
                with replacing(listing) as draft:
                    draft.write_text("".join(f"{s.id}|{s.text}\n" for s in sentences), "utf-8")
        samples = with_verdicts([with_distortion(sample) for sample in samples], judges)
    count = len(sentences)
    results = [Result(name, samples[n * count : (n + 1) * count]) for n, name in enumerate(names)]
    if as_json:
        used = {"asr": models.get("heard"), "mos": models.get("mos"), "bfloat16": bfloat16}
        print(json.dumps({"judges": used, "systems": [r.to_dict() for r in results]}, indent=2))
    else:
        print(text_table(results))
