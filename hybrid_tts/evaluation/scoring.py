"""Speaking test sentences with a voice, and scoring its speech or any other system's."""

import logging
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from hybrid_tts.audio.files import read_audio, speech_level, write_audio
from hybrid_tts.errors import CorpusError, TextError
from hybrid_tts.evaluation.distortion import SILENCE_DB, distortion
from hybrid_tts.evaluation.results import Result, Sample, Score, Scores
from hybrid_tts.evaluation.sentences import Sentence, find_audio
from hybrid_tts.output.guard import check_own_outputs
from hybrid_tts.recognition.judges import Judges, judge, require_short
from hybrid_tts.speak.phrases import PhraseFinder
from hybrid_tts.speech import Speech
from hybrid_tts.system.files import make_folder, replacing
from hybrid_tts.system.progress import track
from hybrid_tts.textio.tables import format_id_list
from hybrid_tts.voice import Voice

log = logging.getLogger(__name__)


def unit_scores(speech: Speech, thresholds: Mapping[str, float]) -> Scores:
    """Joins, lengths and outliers of the units that are not silence. A vocoder has none."""
    rate = speech.sample_rate
    floor = speech_level(speech.audio, rate) * 10 ** (-SILENCE_DB / 20)
    units, stretches, unbroken = [], [], False
    for unit in speech.units:
        samples = speech.audio[round(unit.start * rate) : round(unit.end * rate)]
        audible = len(samples) > 0 and np.std(samples) > floor
        if audible:
            units.append(unit)
            if unit.joined or not unbroken:
                stretches.append(0.0)
            stretches[-1] += unit.end - unit.start
        unbroken = bool(audible)
    if not units:
        return {}
    seconds = sum(stretches)
    scores = {
        "joins_per_second": Score(sum(unit.joined for unit in units) / seconds, seconds),
        "unit_ms": Score(1000 * seconds / len(units), len(units)),
        "longest_stretch_ms": Score(1000 * max(stretches)),
    }
    if thresholds:
        outlying = sum(
            any(cost > thresholds.get(name, np.inf) for name, cost in unit.costs.items())
            for unit in units
        )
        scores["outliers"] = Score(100 * outlying / len(units), len(units))
    return scores


@dataclass(frozen=True)
class System:
    voice: Voice
    mode: str | None
    overrides: Sequence[str]
    copy: bool  # copy synthesis of each sentence's recording, in place of its text


def recording_of(sentence: Sentence) -> Path:
    if sentence.recording is None:
        raise CorpusError(
            "natural speech and copy synthesis need recordings; "
            "take the sentences from a held-out corpus folder"
        )
    return sentence.recording


def warn_if_recorded(voice: Voice, sentences: Sequence[Sentence]) -> None:
    """A voice can replay a sentence that it holds, which inflates every score."""
    if voice.inventory.manifest.files.labels is None:
        return
    finder = PhraseFinder(voice.inventory)

    def is_recorded(text: str) -> bool:
        try:
            whole = [voice.front_end.transcript(text)]
        except TextError:  # it is reported when it is spoken
            return False
        return any(map(finder.recorded_rows, [*whole, *voice.front_end.sentences(text)]))

    if known := [sentence.id for sentence in sentences if is_recorded(sentence.text)]:
        log.warning(
            "the voice holds recordings of %d of the sentences, such as %s; "
            "scores on them are too good",
            len(known),
            known[0],
        )


def copy_recordings(sentences: Iterable[Sentence], folder: Path) -> list[Sample]:
    make_folder(folder)
    samples = [Sample(sentence, folder / f"{sentence.id}.wav") for sentence in sentences]
    for sample in samples:
        write_audio(sample.path, *read_audio(recording_of(sample.sentence)))
    return samples


def speak_sentences(system: System, sentences: Iterable[Sentence], folder: Path) -> list[Sample]:
    """Write folder/ID.wav for each sentence."""
    voice, mode, overrides = system.voice, system.mode, system.overrides

    def speak(sentence: Sentence) -> Speech:
        if system.copy:
            return voice.resynthesize(recording_of(sentence), mode, overrides=overrides)
        try:
            return voice.synthesize(sentence.text, mode, overrides=overrides)
        except TextError as error:
            raise TextError(f"sentence {sentence.id}: {error}") from error

    # Thresholds describe predicted targets, so they do not apply to copy synthesis.
    thresholds = {} if system.copy else voice.engine(mode, overrides).outlier_thresholds
    make_folder(folder)
    samples: list[Sample] = []
    for sentence in sentences:
        if not samples:
            speak(sentence)  # loading and compiling are not timed
        started = time.process_time()
        speech = speak(sentence)
        seconds = max(time.process_time() - started, 1e-4)  # some clocks tick coarsely
        scores = unit_scores(speech, thresholds)
        scores["speed"] = Score(speech.duration / seconds, seconds)
        samples.append(Sample(sentence, folder / f"{sentence.id}.wav", scores))
        speech.save(samples[-1].path)
    return samples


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
    lists_itself = out_dir and source and source.resolve() == (out_dir / "sentences.txt").resolve()
    if out_dir:
        names = [f"{item.id}.wav" for item in sentences] + ["sentences.txt"] * (not lists_itself)
        recordings = [item.recording for item in sentences if item.recording]
        check_own_outputs([out_dir / name for name in names], recordings)
    name = system.voice.mode(system.mode, system.overrides).name
    warn_if_recorded(system.voice, sentences)
    with TemporaryDirectory() as scratch:
        folder = out_dir or Path(scratch)
        samples = speak_sentences(system, track(sentences, "speaking"), folder)
        if not lists_itself:
            with replacing(folder / "sentences.txt") as draft:
                draft.write_text(
                    format_id_list((s.id, s.text) for s in sentences), "utf-8", newline="\n"
                )
        return judged_results([name], [with_distortion(sample) for sample in samples], judges)[0]
