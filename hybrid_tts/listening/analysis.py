"""From a test's answers to its report."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from scipy import stats

from hybrid_tts.errors import require
from hybrid_tts.listening import ratings
from hybrid_tts.listening.artefacts import artefact_tables
from hybrid_tts.listening.report import Report, Table
from hybrid_tts.listening.schedule import schedule
from hybrid_tts.listening.screening import Screening, screened
from hybrid_tts.listening.store import Clip, Store
from hybrid_tts.listening.study import ListeningError, Study, load_study

log = logging.getLogger(__name__)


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


def _word_f1(text: str, typed: str) -> float | None:
    from hybrid_tts.evaluation.words import word_scores

    if scores := word_scores(text, typed):
        return scores["word_f1"].value
    log.warning("an answer is left out, since %r has no words to score", text)
    return None


def _ratings(study: Study, clips: Sequence[Clip]) -> ratings.Ratings:
    if is_typed := study.kind == "transcription":
        require("eval", "jiwer", "whisper_normalizer")
    found: dict[str, list[ratings.Rating]] = {name: [] for name in study.systems}
    for clip in clips:
        text = study.sentences[clip.sentence].text
        if (value := _word_f1(text, clip.answer) if is_typed else clip.answer) is not None:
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
    message = "There are no answers to analyse yet."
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
    return Report(study.kind, listeners, tables, boxes=ratings.boxes(rated), scale=scale)
