"""Statistics of scores, grades, ranks and word F1."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, stdev
from typing import Any

import numpy as np

from hybrid_tts.evaluation.distributions import f_tail, studentised_range_tail, t_margin
from hybrid_tts.evaluation.rank_tests import holm, mann_whitney_u, signed_rank_p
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
        found.append(Box(name, min(near), q1, median, q3, max(near), fmean(values), beyond))
    return found


def summary(ratings: Ratings, title: str) -> Table:
    """The interval is Student's, over the listeners' means: one listener's answers go together."""
    rows = []
    for box in boxes(ratings):
        means = list(_listener_means(ratings[box.system]).values())
        margin = stdev(means) / len(means) ** 0.5 * t_margin(len(means) - 1) if means[1:] else None
        rows.append(
            {"system": box.system, "answers": len(ratings[box.system]), "mean": fmean(means)}
            | {"margin_95": margin}
            | {"q1": box.q1, "median": box.median, "q3": box.q3}
        )
    unheard = ", ".join(name for name, own in ratings.items() if not own)
    return Table("systems", title, rows, f"No answers yet for {unheard}." if unheard else "")


def mann_whitney(ratings: Ratings) -> Table:
    rows = []
    for (first, left), (second, right) in combinations(_values(ratings, 2).items(), 2):
        u, p = mann_whitney_u(left, right)
        rows.append({"first": first, "second": second, "u": u, "p": p})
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
        return [Table("anova", title, [], note), Table("tukey", "Tukey's HSD", [], note)]
    between, within = len(groups) - 1, sum(map(len, groups.values())) - len(groups)
    means = {name: fmean(values) for name, values in groups.items()}
    middle = fmean(value for values in groups.values() for value in values)
    error = sum((v - means[name]) ** 2 for name, values in groups.items() for v in values) / within
    f = sum(len(groups[name]) * (mean - middle) ** 2 for name, mean in means.items())
    f /= between * error
    overall = {"f": f, "df_between": between, "df_within": within, "p": f_tail(f, between, within)}
    rows = []
    for first, second in combinations(groups, 2):
        gap = means[second] - means[first]
        q = abs(gap) / (error / 2 * (1 / len(groups[first]) + 1 / len(groups[second]))) ** 0.5
        p = studentised_range_tail(q, len(groups), within)
        rows.append({"first": first, "second": second, "difference": gap, "p": p})
    note = too_few(rows, len(ratings), "two answers for each system")
    return [Table("anova", title, [overall]), Table("tukey", "Tukey's HSD", rows, note)]
