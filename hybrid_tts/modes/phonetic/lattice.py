"""Candidate units between numbered nodes, and what a path through them costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hybrid_tts.speak.selection import Limits

Costs = dict[str, np.ndarray]
# From the frames (A,) at which units end and those (B,) at which others start, to costs (A, B).
JoinCost = Callable[[np.ndarray, np.ndarray], Costs]
Path = list[tuple[int, int]]  # for each unit, its column and its row there

# The price of passing a limit. It outweighs any path, so the best path passes the fewest.
BREACH = 1e8


@dataclass(frozen=True)
class Column:
    """The candidates (C,) for the stretch of a sentence from node `first` to node `last`."""

    first: int
    last: int
    starts: np.ndarray
    ends: np.ndarray  # the frame after the last
    costs: Costs  # "target" and its parts

    def take(self, rows: np.ndarray) -> "Column":
        costs = {name: values[rows] for name, values in self.costs.items()}
        return replace(self, starts=self.starts[rows], ends=self.ends[rows], costs=costs)

    def cheapest(self, count: int, limits: Limits) -> "Column":
        return self.take(np.argsort(priced(self.costs, "target", limits), kind="stable")[:count])


@dataclass(frozen=True)
class Lattice:
    """Columns in the order of their first nodes. Paths run from the lowest node to the highest."""

    columns: Sequence[Column]
    join: JoinCost
    limits: Limits

    @property
    def goal(self) -> int:
        return max(column.last for column in self.columns)

    def join_costs(self, ends: np.ndarray, starts: np.ndarray) -> Costs:
        """Each (A, B), and exactly zero for natural neighbours."""
        is_join = ends[:, None] != starts
        return {name: values * is_join for name, values in self.join(ends, starts).items()}

    def spans(self, path: Path) -> tuple[np.ndarray, np.ndarray]:
        """The starts and the ends (U,) of the path's units."""
        starts = [self.columns[column].starts[row] for column, row in path]
        ends = [self.columns[column].ends[row] for column, row in path]
        return np.array(starts, np.int64), np.array(ends, np.int64)

    def costs(self, path: Path) -> Costs:
        """Every cost (U,) of the path's units."""
        costs = {
            name: np.array([self.columns[column].costs[name][row] for column, row in path])
            for name in self.columns[0].costs
        }
        starts, ends = self.spans(path)
        before = np.append(starts[0], ends[:-1])  # the first unit joins nothing
        blocks = [
            self.join_costs(before[first : first + 64], starts[first : first + 64])
            for first in range(0, len(path), 64)
        ]
        return costs | {
            name: np.concatenate([block[name].diagonal() for block in blocks]) for name in blocks[0]
        }


def totalled(kind: str, parts: Costs, weight: float = 1) -> Costs:
    """The weighted parts under names such as "join.f0", after their sum under `kind`."""
    named = {f"{kind}.{name}": values * weight for name, values in parts.items()}
    return {kind: np.asarray(sum(named.values())), **named}


def breaches(costs: Costs, limits: Limits) -> Costs:
    """For each limited cost among these, where it passes its limit."""
    return {name: costs[name] > limit for name, limit in limits.items() if name in costs}


def priced(costs: Costs, kind: str, limits: Limits) -> np.ndarray:
    """The total of one kind, plus BREACH for each limit passed."""
    return costs[kind].astype(np.float64) + BREACH * sum(breaches(costs, limits).values())
