"""Statistics of scores, grades, ranks and word F1."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, stdev
from typing import Any

import numpy as np
from scipy import stats

from hybrid_tts.evaluation.significance import holm, signed_rank_p
from hybrid_tts.listening.report import Box, Table


@dataclass(frozen=True)
class Rating:
    listener: int
    value: float


Ratings = Mapping[str, Sequence[Rating]]  # by system


def _values(ratings: Ratings, least: int) -> dict[str, list[float]]:
    return {name: [r.value for r in own] for name, own in ratings.items() if len(own) >= least}


def _listener_means(ratings: Sequence[Rating]) -> dict[int, float]:
    values = defaultdict(list)
    for rating in ratings:
        values[rating.listener].append(rating.value)
    return {listener: fmean(own) for listener, own in values.items()}


def too_few(rows: Sequence[object], systems: int, need: str) -> str:
    pairs = systems * (systems - 1) // 2
    missing = pairs - len(rows)
    return f"Too few answers for {missing} of {pairs} pairs: this needs {need}." if missing else ""


def with_holm(rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    corrected = holm([row["p"] for row in rows])
    return [row | {"p_holm": p} for row, p in zip(rows, corrected, strict=True)]


def boxes(ratings: Ratings) -> list[Box]:
    found = []
    for name, values in _values(ratings, 1).items():
        q1, median, q3 = np.percentile(values, [25, 50, 75]).tolist()
        near = [v for v in values if q1 - 1.5 * (q3 - q1) <= v <= q3 + 1.5 * (q3 - q1)]
        beyond = tuple(sorted(set(values) - set(near)))
        mean = fmean(_listener_means(ratings[name]).values())
        found.append(Box(name, min(near), q1, median, q3, max(near), mean, beyond))
    return found


def summary(ratings: Ratings, title: str) -> Table:
    """The interval is Student's, over the listeners' means: one listener's answers go together."""
    rows = []
    for box in boxes(ratings):
        means = list(_listener_means(ratings[box.system]).values())
        t = float(stats.t.ppf(0.975, len(means) - 1))
        margin = t * stdev(means) / len(means) ** 0.5 if means[1:] else None
        rows.append(
            {"system": box.system, "answers": len(ratings[box.system]), "mean": box.mean}
            | {"margin_95": margin}
            | {"q1": box.q1, "median": box.median, "q3": box.q3}
        )
    unheard = ", ".join(name for name, own in ratings.items() if not own)
    return Table("systems", title, rows, f"No answers yet for {unheard}." if unheard else "")


def mann_whitney(ratings: Ratings) -> Table:
    rows = []
    for (first, left), (second, right) in combinations(_values(ratings, 2).items(), 2):
        u, p = map(float, stats.mannwhitneyu(left, right))
        rows.append({"first": first, "second": second, "u": u, "p": 1.0 if np.isnan(p) else p})
    note = too_few(rows, len(ratings), "two answers for each system")
    return Table("mann_whitney", "Mann-Whitney U, over all answers", with_holm(rows), note)


def wilcoxon(ratings: Ratings) -> Table:
    rows = []
    means = {name: _listener_means(own) for name, own in ratings.items()}
    for (first, left), (second, right) in combinations(means.items(), 2):
        gaps = [right[listener] - left[listener] for listener in left if listener in right]
        if len(gaps) > 1:
            rows.append(
                {"first": first, "second": second, "listeners": len(gaps)}
                | {"difference": fmean(gaps), "p": signed_rank_p(gaps)}
            )
    note = too_few(rows, len(ratings), "two listeners who heard both systems")
    return Table("wilcoxon", "Wilcoxon signed-rank, over listeners' means", with_holm(rows), note)


def anova_and_tukey(ratings: Ratings) -> list[Table]:
    groups, title = _values(ratings, 2), "One-way ANOVA, over all answers"
    if len(groups) < 2 or all(len(set(values)) == 1 for values in groups.values()):
        note = "Too few answers: this needs two for each system, and some that differ."
        return [
            Table("anova", title, [], note),
            Table("tukey", "Tukey's HSD, over all answers", [], note),
        ]
    between, within = len(groups) - 1, sum(map(len, groups.values())) - len(groups)
    f, p = map(float, stats.f_oneway(*groups.values()))
    overall = {"f": f, "df_between": between, "df_within": within, "p": p}
    tukey, rows = stats.tukey_hsd(*groups.values()), []
    for (left, first), (right, second) in combinations(enumerate(groups), 2):
        gap, p = float(tukey.statistic[right, left]), float(tukey.pvalue[right, left])
        rows.append({"first": first, "second": second, "difference": gap, "p": p})
    note = too_few(rows, len(ratings), "two answers for each system")
    return [
        Table("anova", title, [overall]),
        Table("tukey", "Tukey's HSD, over all answers", rows, note),
    ]
