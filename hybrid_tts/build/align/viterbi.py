"""Forced alignment: the likeliest path through an utterance's graph."""

from dataclasses import dataclass, replace

import numba
import numpy as np

from hybrid_tts.build.align.graph import NO_PRONUNCIATION, Graph, build_graph
from hybrid_tts.build.align.model import SILENT_STATE, Aligner
from hybrid_tts.errors import CorpusError
from hybrid_tts.text.utterance import LABEL_RATE, STATES_PER_PHONE, Utterance

_BAND = 2048  # nodes searched at each frame: about ten seconds of speech either side of the best


@dataclass(frozen=True, eq=False)
class Alignment:
    """Scores are mean log-likelihoods per frame, less that of the best state of any phone."""

    utterance: Utterance  # with the pronunciations and pauses that were spoken
    durations: np.ndarray  # int32 (P, 5) frames for `utterance.segments()`, each at least 1
    score: float  # over the frames of speech; at most 0
    phone_scores: np.ndarray  # float32 (P,); at most 0


def align(aligner: Aligner, features: np.ndarray, utterance: Utterance) -> Alignment:
    """Align (T, 39) features with their text. The durations sum to T."""
    graph = build_graph(utterance, aligner.phones)
    check_fit(graph, len(features))
    likelihoods = aligner.log_likelihoods(features)
    path = best_path(graph, likelihoods, graph.states)
    states = graph.states[path]
    durations = _durations(path, states)
    shortfall = likelihoods[np.arange(len(path)), states] - likelihoods.max(axis=1)
    lengths = durations.sum(axis=1)
    phone_scores = np.add.reduceat(shortfall, np.cumsum(lengths) - lengths) / lengths
    score = float(shortfall[states != SILENT_STATE].mean())
    spoken = _as_spoken(utterance, graph, path)
    return Alignment(spoken, durations, score, phone_scores.astype(np.float32))


def check_fit(graph: Graph, frames: int) -> None:
    """Raise CorpusError unless the graph has words, and a path of this many frames."""
    if graph.words.max() < 0:
        raise CorpusError("the transcript has no words to align; write what the recording says")
    if frames < graph.frames_needed[0]:
        raise CorpusError(
            f"{frames / LABEL_RATE:.2f} s of audio is too short for its text, which needs at least "
            f"{graph.frames_needed[0] / LABEL_RATE:.2f} s; check that the transcript belongs to it"
        )


def best_path(graph: Graph, likelihoods: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The (T,) node at each frame, where node n scores `likelihoods[t, columns[n]]`."""
    if not np.isfinite(likelihoods).all():
        raise CorpusError("the audio holds values that are not numbers; export it again")
    # The band has to reach across the longest arc, or the path could not leave a word.
    band = min(len(columns), max(_BAND, 4 * int(np.diff(graph.jumps).max(initial=0))))
    arcs = (graph.step_costs, graph.jumps, graph.entry_costs, graph.frames_needed)
    path: np.ndarray = _search(likelihoods, columns.astype(np.uint32), *arcs, band)
    return path


@numba.njit(cache=True, nogil=True)
def _search(
    likelihoods: np.ndarray,
    columns: np.ndarray,
    step_costs: np.ndarray,
    jumps: np.ndarray,
    entry_costs: np.ndarray,
    frames_needed: np.ndarray,
    band: int,
) -> np.ndarray:
    frames, nodes = len(likelihoods), len(columns)
    steps_back = np.zeros((frames, band), np.uint16)
    band_starts = np.zeros(frames, np.int64)
    scores = np.full(nodes + 1, -np.inf)  # node n is at n + 1, so that each has one before it
    scores[1] = likelihoods[0, columns[0]]
    entered = np.empty(band)
    low = 0
    for frame in range(1, frames):
        if band < nodes:
            leader = low + int(np.argmax(scores[low + 1 : low + 1 + band]))
            low = max(low, min(leader - band // 2, nodes - band))
        band_starts[frame] = low
        # Loops over slices, without branches, compile to vector instructions.
        here, before, back = scores[low + 1 :], scores[low:], steps_back[frame]
        costs, needed, own_columns = step_costs[low:], frames_needed[low:], columns[low:]
        for slot in range(band):
            staying, stepping = here[slot], before[slot] - costs[slot]
            back[slot] = stepping > staying
            entered[slot] = max(staying, stepping)
        for arc in range(len(jumps)):
            source, target = jumps[arc, 0], jumps[arc, 1]
            jumping = scores[source + 1] - entry_costs[target]
            if low <= target < low + band and jumping > entered[target - low]:
                entered[target - low], back[target - low] = jumping, target - source
        for slot in range(band):
            score = entered[slot] + likelihoods[frame, own_columns[slot]]
            here[slot] = score if needed[slot] <= frames - frame else -np.inf
        scores[band_starts[frame - 1] : low + 1] = -np.inf
    path = np.empty(frames, np.int32)
    node = nodes - 1
    for frame in range(frames - 1, -1, -1):
        path[frame] = node
        node -= int(steps_back[frame, node - band_starts[frame]])
    return path


def _durations(path: np.ndarray, states: np.ndarray) -> np.ndarray:
    silent = states == SILENT_STATE
    stretches = np.split(path, np.flatnonzero(np.diff(silent)) + 1)
    rows = []
    for index, stretch in enumerate(stretches):
        if index % 2 == 0:  # silence has one mixture, so its states share the frames evenly
            rows.append(np.diff(np.arange(STATES_PER_PHONE + 1) * len(stretch) // STATES_PER_PHONE))
        else:
            rows.append(np.unique(stretch, return_counts=True)[1])
    return np.concatenate(rows, dtype=np.int32).reshape(-1, STATES_PER_PHONE)


def _as_spoken(utterance: Utterance, graph: Graph, path: np.ndarray) -> Utterance:
    visited = set(zip(graph.words[path].tolist(), graph.pronunciations[path].tolist(), strict=True))
    chosen = {word: variant for word, variant in visited if variant != NO_PRONUNCIATION}
    words = tuple(
        replace(
            word,
            phones=(word.phones, *word.alternatives)[chosen[index]],
            pause=(index, NO_PRONUNCIATION) in visited,
            alternatives=(),
        )
        for index, word in enumerate(utterance.words)
    )
    return replace(utterance, words=words)
