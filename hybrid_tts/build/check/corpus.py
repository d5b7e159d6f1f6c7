"""Check a corpus by running a build's first stages, so that the two agree and share their work."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from hybrid_tts.build.check.coverage import measure_coverage
from hybrid_tts.build.check.matching import (
    MIN_SECONDS,
    MIN_TAKES,
    MOSTLY_WRONG,
    can_judge,
    mostly_wrong,
)
from hybrid_tts.build.check.report import Checked, CheckReport
from hybrid_tts.build.check.sound import Sound, measure_sound
from hybrid_tts.build.takes import (
    MAX_TAKE_SECONDS,
    MAX_TRANSCRIPT_CHARACTERS,
    Take,
    gather_takes,
    without_duplicates,
)
from hybrid_tts.corpus.layouts import survey_corpus
from hybrid_tts.corpus.types import Corpus, Problem, Recording
from hybrid_tts.dsp.audio import audio_info
from hybrid_tts.errors import AudioError, CorpusError, MissingExtraError, TextError
from hybrid_tts.inventory.labels import Label
from hybrid_tts.settings import Settings
from hybrid_tts.settings.compose import compose_settings
from hybrid_tts.system.extras import require
from hybrid_tts.system.progress import track
from hybrid_tts.text.english.frontend import FrontEnd

_TOO_LITTLE = f"it takes {MIN_TAKES} usable recordings and {MIN_SECONDS} seconds in all"


def check_corpus(path: Path, overrides: Sequence[str] = ()) -> CheckReport:
    settings = compose_settings("default", overrides)
    corpus = survey_corpus(path)
    takes, problems = _gather(path, corpus)
    measured = {take.id: measure_sound(take.id, take.path) for take in track(takes, "measuring")}
    sounds = {name: sound for name, sound in measured.items() if isinstance(sound, Sound)}
    problems += [problem for problem in measured.values() if isinstance(problem, Problem)]
    labels, mismatched, note = _match(takes, settings) if sounds else ([], [], _TOO_LITTLE)
    problems += [problem for problem in mismatched if problem.id in sounds]
    matching = "not checked" if note else "checked"
    if not note and mostly_wrong(labels):
        matching, note = "suspect", MOSTLY_WRONG
    usable = sounds.keys() - {problem.id for problem in mismatched}
    fits = {label.id: round(label.score, 2) for label in labels if matching != "not checked"}
    return CheckReport(
        tuple(
            _checked(item, item.id in usable, sounds.get(item.id), fits.get(item.id))
            for item in corpus.recordings
        ),
        tuple(sorted(problems, key=lambda problem: problem.id)),
        measure_coverage([take.utterance for take in takes if take.id in usable]),
        matching,
        note,
    )


def _gather(path: Path, corpus: Corpus) -> tuple[list[Take], list[Problem]]:
    try:
        takes, problems = gather_takes([path]) if corpus.recordings else ([], [])
    except CorpusError:  # none can be used, which is still worth a report
        takes, problems = [], []
    reasons = {problem.id: problem.reason for problem in problems}
    kept, front_end = {take.id for take in takes}, FrontEnd()
    faults = [_fault(item, front_end) for item in corpus.recordings if item.id not in kept]
    faults = [replace(fault, reason=reasons.get(fault.id, fault.reason)) for fault in faults]
    takes, repeats = without_duplicates(takes)
    return takes, [*corpus.problems, *faults, *(replace(item, kind="copy") for item in repeats)]


def _fault(recording: Recording, front_end: FrontEnd) -> Problem:
    """Why the corpus stage did not keep a recording."""
    try:
        seconds, _ = audio_info(recording.path)
        if seconds > MAX_TAKE_SECONDS:
            reason = f"it lasts {seconds:.0f} s, past the limit of {MAX_TAKE_SECONDS} s; cut it up"
            return Problem(recording.id, reason, "too_long")
        if len(recording.text) > MAX_TRANSCRIPT_CHARACTERS:
            reason = f"its transcript has over {MAX_TRANSCRIPT_CHARACTERS} characters; cut it up"
            return Problem(recording.id, reason, "too_long")
        front_end.transcript(recording.text)
    except AudioError as error:
        return Problem(recording.id, str(error), "unreadable")
    except TextError as error:
        return Problem(recording.id, str(error), "bad_transcript")
    return Problem(recording.id, f"cannot read {recording.path}", "unreadable")


def _match(takes: Sequence[Take], settings: Settings) -> tuple[list[Label], list[Problem], str]:
    """The labels, what a build would leave out, and why matching was not checked if it was not."""
    try:
        require("train", "joblib")
    except MissingExtraError as error:
        return [], [], str(error)
    from hybrid_tts.build.alignment import drop_mismatched
    from hybrid_tts.build.runtime.stage_cache import StageCache
    from hybrid_tts.build.stages import align_takes

    try:
        aligned = align_takes(takes, settings, StageCache(settings.compute))
    except CorpusError as error:
        return [], [], str(error)
    labels = [label for _, label in aligned.labelled]
    mismatched = drop_mismatched(aligned.labelled, settings.align.drop_below)[1]
    return labels, aligned.problems + mismatched, "" if can_judge(labels) else _TOO_LITTLE


def _checked(recording: Recording, usable: bool, sound: Sound | None, fit: float | None) -> Checked:
    checked = Checked(recording.id, recording.text, str(recording.path), usable, fit=fit)
    try:
        seconds, rate = audio_info(recording.path)
    except AudioError:  # it is among the problems
        return checked
    measures = asdict(sound) if sound else {}
    return replace(checked, seconds=round(seconds, 3), sample_rate=rate, **measures)
