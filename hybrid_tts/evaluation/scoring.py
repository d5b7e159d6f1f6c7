"""Scoring a voice, or folders of speech from any system."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from hybrid_tts.errors import OutputError
from hybrid_tts.evaluation.distortion import distortion
from hybrid_tts.evaluation.measures import Score
from hybrid_tts.evaluation.results import Result
from hybrid_tts.evaluation.sentences import Sentence, find_audio
from hybrid_tts.evaluation.speaking import Sample, System, speak_sentences, warn_if_recorded
from hybrid_tts.recognition.judges import Judges, judge, require_short
from hybrid_tts.system.files import replacing
from hybrid_tts.system.progress import track
from hybrid_tts.textio.tables import format_id_list

log = logging.getLogger(__name__)


def with_distortion(sample: Sample) -> Sample:
    """Add the distance from the sentence's recording, where there is one."""
    if (recording := sample.sentence.recording) is None:
        return sample
    require_short(recording)
    require_short(sample.path)
    return replace(sample, scores=sample.scores | distortion(sample.path, recording))


def judged_results(names: Sequence[str], samples: Sequence[Sample], judges: Judges) -> list[Result]:
    """Add the judges' scores. `samples` holds all of one system's, then all of the next's."""
    for sample in samples:
        require_short(sample.path)
    judged = []
    for sample, verdict in zip(samples, judge([s.path for s in samples], judges), strict=True):
        scores = dict(sample.scores)
        if "mos" in verdict:
            scores["mos"] = Score(verdict["mos"])
        if "heard" in verdict:
            from hybrid_tts.evaluation.words import word_scores

            scores |= word_scores(sample.sentence.text, verdict["heard"], judges.language)
            if "wer" not in scores:
                log.warning("%s has no words that WER counts", sample.sentence.id)
        judged.append(replace(sample, scores=scores, heard=verdict.get("heard")))
    count = len(samples) // len(names)
    return [Result(name, judged[n * count : (n + 1) * count]) for n, name in enumerate(names)]


def score_folders(
    folders: Sequence[Path], sentences: Sequence[Sentence], judges: Judges
) -> list[Result]:
    found = [zip(sentences, find_audio(folder, sentences), strict=True) for folder in folders]
    samples = [with_distortion(Sample(*pair)) for pairs in found for pair in pairs]
    return judged_results([str(folder) for folder in folders], samples, judges)


def score_voice(
    system: System,
    sentences: Sequence[Sentence],
    judges: Judges,
    out_dir: Path | None,
    source: Path | None,
) -> Result:
    """`out_dir` keeps the speech and a sentences.txt, unless that is the sentences' `source`."""
    recorded_in = {item.recording.parent.resolve() for item in sentences if item.recording}
    if out_dir and out_dir.resolve() in recorded_in:
        raise OutputError(f"{out_dir} holds the recordings; choose another --out-dir")
    name = system.voice.mode(system.mode, system.overrides).name
    warn_if_recorded(system.voice, sentences)
    with TemporaryDirectory() as scratch:
        folder = out_dir or Path(scratch)
        samples = speak_sentences(system, track(sentences, "speaking"), folder)
        if not (source and source.resolve() == (folder / "sentences.txt").resolve()):
            with replacing(folder / "sentences.txt") as draft:
                draft.write_text(format_id_list((s.id, s.text) for s in sentences), "utf-8")
        return judged_results([name], [with_distortion(sample) for sample in samples], judges)[0]
