"""Keeping candidates whose costs are too high out of a small-unit search."""

from collections.abc import Mapping

import numpy as np

from hybrid_tts.search.selection import Limits, Selection


def past_limits(costs: Mapping[str, np.ndarray], limits: Limits) -> np.ndarray:
    """How many limits each candidate breaks. The costs' shapes must broadcast together."""
    broken = np.zeros((), np.int8)
    for name, limit in limits.items():
        if name in costs:
            broken = broken + (costs[name] > limit)
    return broken


def relaxation_notes(selection: Selection, limits: Limits) -> tuple[str, ...]:
    counts = {name: int(np.sum(selection.costs[name] > limit)) for name, limit in limits.items()}
    return tuple(
        f"no candidate kept {name} under its limit, so it was relaxed for {count} unit(s)"
        for name, count in counts.items()
        if count
    )
