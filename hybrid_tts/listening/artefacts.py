"""Whether cost outliers fall where listeners hear artefacts.

After Matoušek, Tihelka and Legát, "Is unit selection aware of audible artifacts?".
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from hybrid_tts.listening.report import Table
from hybrid_tts.listening.store import Clip
from hybrid_tts.listening.study import Study

THRESHOLD = Fraction(1, 2)
TOLERANCES = (0, 1, 2)  # phones to each side
ANY_COST = "any"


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
