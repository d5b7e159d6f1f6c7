"""Check a corpus by running a build's first stages, so that the two agree and share their work."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from hybrid_tts.audio.files import audio_info
from hybrid_tts.build.check.coverage import measure_coverage
from hybrid_tts.build.check.faults import sound_faults
from hybrid_tts.build.check.matching import (
    MIN_SECONDS,
    MIN_TAKES,
    MOSTLY_WRONG,
    can_judge,
    mostly_wrong,
)
from hybrid_tts.build.check.report import Checked, CheckReport
from hybrid_tts.build.corpus.layouts import survey_corpus
from hybrid_tts.build.corpus.types import Problem, Recording
from hybrid_tts.build.lexicons import gather_lexicon
from hybrid_tts.build.rooms import to_clean
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.stopwatch import Stopwatch
from hybrid_tts.build.survey import Sound, survey_takes, usual_sound
from hybrid_tts.build.takes import (
    Take,
    phones_of,
    read_takes,
    without_duplicates,
)
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import AudioError, CorpusError, MissingExtraError, require
from hybrid_tts.settings.build import Settings
from hybrid_tts.speak.labels import Label
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, warn_if_too_poor
from hybrid_tts.text.phoneset import PhoneSet

_TOO_LITTLE = f"it takes {MIN_TAKES} usable recordings and {MIN_SECONDS} seconds in all"


def check_corpus(
    path: Path,
    overrides: Sequence[str] = (),
    lexicon: Path | None = None,
    language: str = DEFAULT_LANGUAGE,
    speaker: Path | None = None,
) -> CheckReport:
    settings = compose_settings("default", overrides)
    warn_if_too_poor(language)
    corpus = survey_corpus(path, language)
    entries = gather_lexicon([corpus.lexicon, lexicon], language)
    takes, problems = read_takes([corpus], FrontEnd(entries, language))
    takes, copies = without_duplicates(takes)
    problems += copies
    with StageCache.opened(settings.compute) as cache:
        others, speakers, speakers_note = _find_others(takes, path, speaker, settings, cache)
        surveyed, unusable = survey_takes(takes, cache)
        gone = {problem.id for problem in others}
        own = [item for item in surveyed if item.take.id not in gone]
        takes = [item.take for item in own]
        phone_set = phones_of(takes, language)
        labels, mismatched, note = (
            _match(takes, phone_set, settings, cache) if takes else ([], [], _TOO_LITTLE)
        )
    sounds = {item.take.id: item.sound for item in surveyed}
    problems += others + unusable + mismatched
    matching = "not checked" if note else "checked"
    if not note and mostly_wrong(labels):
        matching, note = "suspect", MOSTLY_WRONG
    usable = sounds.keys() - {problem.id for problem in others + mismatched}
    fits = {label.id: round(label.score, 2) for label in labels if matching != "not checked"}
    return CheckReport(
        tuple(
            _checked(item, item.id in usable, sounds.get(item.id), fits.get(item.id))
            for item in corpus.recordings
        ),
        tuple(sorted(problems, key=lambda problem: problem.id)),
        measure_coverage(
            [take.utterance for take in takes if take.id in usable], entries, language
        ),
        matching,
        note,
        usual_sound([item.sound for item in own]) if own else None,
        speakers,
        speakers_note,
        tuple(sorted(usable & {take.id for take in to_clean(own, settings.analysis)})),
    )


def _find_others(
    takes: Sequence[Take], corpus: Path, clip: Path | None, settings: Settings, cache: StageCache
) -> tuple[list[Problem], str, str]:
    """What a build would leave out, and the report's `speakers` and `speakers_note`."""
    try:
        require("studio", "scipy")
    except MissingExtraError as error:
        if clip:
            raise
        return [], "not checked", str(error)
    from hybrid_tts.build.wanted import NoLeadError, hear_wanted, keep_speaker

    wanted = hear_wanted(clip, [corpus], settings.analysis, cache)
    try:
        kept = keep_speaker(takes, [], wanted, settings.analysis, cache)
    except NoLeadError as error:
        return [], "undecided", str(error)
    if not settings.analysis.one_speaker:
        return kept.problems, "not checked", "analysis.one_speaker is false"
    return kept.problems, "several" if kept.note else "one", kept.note


def _match(
    takes: Sequence[Take], phone_set: PhoneSet, settings: Settings, cache: StageCache
) -> tuple[list[Label], list[Problem], str]:
    """The labels, what a build would leave out, and why matching was not checked if it was not."""
    try:
        require("studio", "numba", "scipy")
    except MissingExtraError as error:
        return [], [], str(error)
    from hybrid_tts.build.stages import align_takes, drop_unfit

    try:
        aligned = align_takes(takes, phone_set, settings, cache, Stopwatch())
    except (CorpusError, MissingExtraError) as error:
        return [], [], str(error)
    labels = [label for _, label in aligned.labelled]
    mismatched = drop_unfit(aligned.labelled, settings)[1]
    return labels, aligned.problems + mismatched, "" if can_judge(labels) else _TOO_LITTLE


def _checked(recording: Recording, usable: bool, sound: Sound | None, fit: float | None) -> Checked:
    checked = Checked(recording.id, recording.text, str(recording.path), usable, fit=fit)
    try:
        seconds, rate = audio_info(recording.path)
    except AudioError:  # it is among the problems
        return checked
    if sound:
        checked = replace(checked, faults=tuple(sound_faults(sound)), **asdict(sound))
    return replace(checked, seconds=round(seconds, 3), sample_rate=rate)
