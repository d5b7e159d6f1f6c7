"""Speaking test sentences into a folder, and what can be measured only while doing so."""

import logging
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hybrid_tts.audio.files import read_audio, write_audio
from hybrid_tts.errors import CorpusError, TextError
from hybrid_tts.evaluation.measures import Score, Scores
from hybrid_tts.evaluation.sentences import Sentence
from hybrid_tts.evaluation.unit_statistics import unit_scores
from hybrid_tts.speak.phrases import PhraseFinder
from hybrid_tts.speech import Speech
from hybrid_tts.system.files import make_folder
from hybrid_tts.voice import Voice

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Sample:
    """A file that speaks a sentence, and what is known of it so far."""

    sentence: Sentence
    path: Path
    scores: Scores = field(default_factory=dict)
    heard: str | None = None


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
