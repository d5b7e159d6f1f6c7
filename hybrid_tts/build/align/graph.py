"""Every way of saying an utterance, as a graph of HMM states in left-to-right order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hybrid_tts.build.align.model import SILENT_STATE, first_states
from hybrid_tts.errors import CorpusError
from hybrid_tts.text.utterance import STATES_PER_PHONE, Utterance

# The fewest frames and the log-likelihood cost of a pause. Where the text gives no reason for one,
# it must outlast the closure of a stop.
_EXPECTED_PAUSE = (10, 0.0)
_UNEXPECTED_PAUSE = (16, 40.0)
_ALTERNATIVE_COST = 10.0
NO_PRONUNCIATION = -1


@dataclass(frozen=True, eq=False)
class Graph:
    """Each node lasts at least a frame. A path runs from the first node to the last."""

    states: np.ndarray  # (N,) the model's state at each node
    words: np.ndarray  # (N,) index of its word, or of the word before a pause; -1 at the ends
    pronunciations: np.ndarray  # (N,) 0 for `phones`, 1 on for alternatives, -1 for silence
    entry_costs: np.ndarray  # (N,)
    step_costs: np.ndarray  # (N,) the entry cost; infinite unless the node before leads here
    jumps: np.ndarray  # (J, 2) source and target of every other arc
    frames_needed: np.ndarray  # (N,) the fewest frames from each node to the end, itself included


def build_graph(utterance: Utterance, phones: tuple[str, ...]) -> Graph:
    rows = first_states(phones)
    nodes: list[tuple[int, int, int]] = []
    costs: list[float] = []
    sources: list[list[int]] = []

    def chain(states: Sequence[int], after: list[int], word: int, variant: int, cost: float) -> int:
        for state in states:
            nodes.append((state, word, variant))
            costs.append(cost)
            sources.append(after)
            after, cost = [len(nodes) - 1], 0.0
        return len(nodes) - 1

    silence = [SILENT_STATE] * STATES_PER_PHONE
    ends = [chain(silence, [], -1, NO_PRONUNCIATION, 0.0)]
    for index, word in enumerate(utterance.words):
        ends = [
            chain(_states_of(said, rows, word.text), ends, index, n, _ALTERNATIVE_COST * (n > 0))
            for n, said in enumerate((word.phones, *word.alternatives))
        ]
        if index < len(utterance.words) - 1:
            frames, cost = _EXPECTED_PAUSE if word.pause or word.punctuation else _UNEXPECTED_PAUSE
            ends = [*ends, chain([SILENT_STATE] * frames, ends, index, NO_PRONUNCIATION, cost)]
    chain(silence, ends, -1, NO_PRONUNCIATION, 0.0)

    states, words, pronunciations = np.array(nodes, np.int32).T.copy()
    steps = [costs[node] if node - 1 in group else np.inf for node, group in enumerate(sources)]
    jumps = [(s, node) for node, group in enumerate(sources) for s in group if s != node - 1]
    return Graph(
        states,
        words,
        pronunciations,
        np.array(costs),
        np.array(steps),
        np.array(jumps, np.int64).reshape(-1, 2),
        _frames_needed(sources),
    )


def _states_of(pronunciation: tuple[str, ...], rows: dict[str, int], word: str) -> list[int]:
    names = [phone.rstrip("012") for phone in pronunciation]
    if not names or not rows.keys() >= set(names):
        raise CorpusError(
            f"the pronunciation {' '.join(pronunciation)!r} of {word!r} is not made of "
            "the phone set's phones; correct it in the lexicon"
        )
    return [rows[name] + state for name in names for state in range(STATES_PER_PHONE)]


def _frames_needed(sources: list[list[int]]) -> np.ndarray:
    needed = [len(sources)] * (len(sources) - 1) + [1]
    for node in reversed(range(len(sources))):
        for source in sources[node]:
            needed[source] = min(needed[source], needed[node] + 1)
    return np.array(needed, np.int32)
