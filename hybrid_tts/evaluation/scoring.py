"""Scoring files of speech, whoever made them."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from hybrid_tts.evaluation.distortion import distortion
from hybrid_tts.evaluation.measures import Score
from hybrid_tts.evaluation.speaking import Sample
from hybrid_tts.recognition.judges import Judges, judge, require_short

log = logging.getLogger(__name__)


def with_distortion(sample: Sample) -> Sample:
    """Add the distance from the sentence's recording, where there is one."""
    recording = sample.sentence.recording
    if recording is None:
        return sample
    require_short(recording)
    require_short(sample.path)
    return replace(sample, scores=sample.scores | distortion(sample.path, recording))


def with_verdicts(samples: Sequence[Sample], judges: Judges) -> list[Sample]:
    """Add the predicted opinion score, the transcript, and the scores of its words."""
    paths = [sample.path for sample in samples]
    for path in paths:
        require_short(path)
    judged = []
    for sample, verdict in zip(samples, judge(paths, judges), strict=True):
        scores = dict(sample.scores)
        if "mos" in verdict:
            scores["mos"] = Score(verdict["mos"])
        if "heard" in verdict:
            from hybrid_tts.evaluation.words import word_scores

            scores |= word_scores(sample.sentence.text, verdict["heard"])
            if "wer" not in scores:
                log.warning("%s has no words that WER counts", sample.sentence.id)
        judged.append(replace(sample, scores=scores, heard=verdict.get("heard")))
    return judged
