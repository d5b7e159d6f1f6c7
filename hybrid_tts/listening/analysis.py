"""From a test's answers to its report."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import Any

from scipy import stats

from hybrid_tts.errors import require
from hybrid_tts.listening import ratings
from hybrid_tts.listening.report import Report, Table
from hybrid_tts.listening.store import Clip, Store
from hybrid_tts.listening.study import ListeningError, Study, load_study, schedule

THRESHOLD = Fraction(1, 2)  # of the shares of listeners who mark an artefact
TOLERANCES = (0, 1, 2)  # phones to each side
ANY_COST = "any"

log = logging.getLogger(__name__)


def artefact_phones(marks: Sequence[Sequence[int]], phones: int) -> set[int]:
    """The phones where H0 + H1 + H2 reaches the threshold, given each listener's marked phones.

    HL is the number of marks within L phones, over (2L + 1) times the number of listeners.
    """
    votes = Counter(phone for own in marks for phone in own)

    def share(phone: int, reach: int) -> Fraction:
        near = sum(votes[n] for n in range(phone - reach, phone + reach + 1))
        return Fraction(near, (2 * reach + 1) * len(marks))

    return {n for n in range(phones) if sum(share(n, reach) for reach in TOLERANCES) >= THRESHOLD}


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None


def artefact_tables(study: Study, clips: Sequence[Clip]) -> list[Table]:
    """Whether cost outliers fall where listeners hear artefacts.

    After Matoušek, Tihelka and Legát, "Is unit selection aware of audible artifacts?".
    """
    marks = defaultdict(list)
    for clip in clips:
        marks[clip.system, clip.sentence].append(clip.answer)
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (system, sentence), own in sorted(marks.items()):
        name, timing = study.systems[system], study.sentences[sentence].timings[system]
        heard = artefact_phones(own, len(timing.phones))
        totals[name].update(
            sentences=1, answers=len(own), phones=len(timing.phones), artefacts=len(heard)
        )
        for cost in (ANY_COST, *timing.costs):
            outliers = {
                n
                for n, phone in enumerate(timing.phones)
                if cost in phone.outliers or (cost == ANY_COST and phone.outliers)
            }
            counts[name, cost].update(outliers=len(outliers), hits=len(outliers & heard))
    rates: list[dict[str, Any]] = []
    for (name, cost), count in counts.items():
        found, hits, artefacts = count["outliers"], count["hits"], totals[name]["artefacts"]
        rates.append(
            {"system": name, "cost": cost, **count, "hit_rate": _percent(hits, found)}
            | {"false_alarm_rate": _percent(found - hits, found)}
            | {"missed_rate": _percent(artefacts - hits, artefacts)}
        )
    few = sum(len(own) < 2 for own in marks.values())
    note = f"Too few answers to show agreement: only one listener marked {few} of the samples."
    systems = [{"system": name, **total} for name, total in totals.items()]
    return [
        Table("systems", "Marked artefacts", systems, note if few else ""),
        Table("outliers", "Cost outliers against artefacts; rates in percent", rates),
    ]


@dataclass(frozen=True)
class Screening:
    score: int = 90  # a reference below this is a miss
    misses: int = 15  # the percentage of screens that a listener may miss
    drop_screens: bool = False  # those where another sample scores above the reference


def screened(clips: Sequence[Clip], reference: int, rule: Screening) -> tuple[list[Clip], Table]:
    """The MUSHRA answers that found the hidden reference, and a row for each listener."""
    scores: dict[int, dict[int, int]] = defaultdict(dict)  # the reference's, by listener and screen
    for clip in clips:
        if clip.system == reference:
            scores[clip.listener][clip.screen] = clip.answer
    beaten = {(c.listener, c.screen) for c in clips if c.answer > scores[c.listener][c.screen]}
    rows, kept = [], set()
    for listener, own in scores.items():
        misses = sum(score < rule.score for score in own.values())
        screens = {(listener, screen) for screen in own}
        if passed := 100 * misses <= rule.misses * len(own):
            kept |= screens - beaten if rule.drop_screens else screens
        rows.append(
            {"listener": listener + 1, "screens": len(own), "misses": misses}
            | {"beaten": len(screens & beaten), "kept": passed}
        )
    title = f"Screening: the reference may score below {rule.score} on {rule.misses}% of screens"
    counted = [clip for clip in clips if (clip.listener, clip.screen) in kept]
    return counted, Table("screening", title, rows)


def _preferences(study: Study, clips: Sequence[Clip]) -> Table:
    votes: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
    for _, screen in groupby(clips, lambda clip: (clip.listener, clip.screen)):
        first, second = sorted(screen, key=lambda clip: clip.system)
        votes[first.system, second.system].update(
            for_first=first.answer,
            for_second=second.answer,
            neither=1 - first.answer - second.answer,
        )
    rows = []
    for (left, right), count in sorted(votes.items()):
        wins, losses = count["for_first"], count["for_second"]
        p = float(stats.binomtest(wins, wins + losses).pvalue) if wins + losses else 1.0
        rows.append({"first": study.systems[left], "second": study.systems[right], **count, "p": p})
    note = ratings.too_few(rows, len(study.systems), "an answer for the pair")
    return Table("preference", "Preference, with a binomial test", ratings.with_holm(rows), note)


def _ratings(study: Study, clips: Sequence[Clip]) -> ratings.Ratings:
    if study.kind == "transcription":
        require("eval", "jiwer", "whisper_normalizer")
        from hybrid_tts.evaluation.words import word_scores
    found: dict[str, list[ratings.Rating]] = {name: [] for name in study.systems}
    for clip in clips:
        text, value = study.sentences[clip.sentence].text, clip.answer
        if study.kind == "transcription":
            if not (scores := word_scores(text, clip.answer)):
                log.warning("an answer is left out, since %r has no words to score", text)
                continue
            value = scores["word_f1"].value
        found[study.systems[clip.system]].append(ratings.Rating(clip.listener, float(value)))
    return found


def analyse_study(folder: Path, screening: Screening | None = None) -> Report:
    """Every answered screen counts but practice, whether or not its listener finished."""
    study = load_study(folder)
    if screening not in (None, Screening()) and study.reference is None:
        raise ListeningError("only a mushra test has a reference to screen by; drop that option")
    answers = Store(folder, study).answers()
    last = len(schedule(study, 0)) - 1
    listeners = {
        "answered": len({clip.listener for clip in answers}),
        "finished": len({clip.listener for clip in answers if clip.screen == last}),
    }
    clips, tables = [clip for clip in answers if clip.sentence >= study.practice], []
    unheard = Counter(study.systems[clip.system] for clip in clips if clip.answer is None)
    counts = ", ".join(f"{count} of {name}" for name, count in unheard.items())
    lost = f"Blanks after a reload are not scored: {counts}." if counts else ""
    clips = [clip for clip in clips if clip.answer is not None]
    message = f"There are no answers to analyse yet. {lost}".strip()
    if clips and study.reference is not None:
        reference = study.systems.index(study.reference)
        clips, table = screened(clips, reference, screening or Screening())
        tables.append(table)
        message = "Screening left no answers; find more listeners, or lower --reference-score."
    listeners["analysed"] = len({clip.listener for clip in clips})
    if not clips:
        return Report(study.kind, listeners, tables, message)
    if study.kind == "preference":
        return Report(study.kind, listeners, [_preferences(study, clips)])
    if study.kind == "artefacts":
        return Report(study.kind, listeners, artefact_tables(study, clips))
    title, scale = {
        "mushra": ("Scores, 0 to 100", (0, 100)),
        "mos": ("Opinion scores, 1 to 5", (1, 5)),
        "ranking": ("Ranks; 1 is the best", (1, len(study.systems))),
        "transcription": ("Word F1", (0, 1)),
    }[study.kind]
    rated = _ratings(study, clips)
    tables.append(ratings.summary(rated, title))
    if len(rated) > 1:
        tables += [ratings.mann_whitney(rated), ratings.wilcoxon(rated)]
        tables += ratings.anova_and_tukey(rated)
    return Report(study.kind, listeners, tables, lost, boxes=ratings.boxes(rated), scale=scale)
