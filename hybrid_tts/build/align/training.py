"""Train the aligner on the corpus, from the base or a flat start, by Viterbi re-estimation."""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.ndimage import binary_closing, binary_opening

from hybrid_tts.build.align.base import BaseAligner
from hybrid_tts.build.align.estimation import fit_mixtures, fit_tied, grow_mixtures
from hybrid_tts.build.align.graph import Graph, build_graph
from hybrid_tts.build.align.mfcc import is_blank, is_long_quiet
from hybrid_tts.build.align.model import SILENT_STATE, Aligner
from hybrid_tts.build.align.normalisation import speech_moments
from hybrid_tts.build.align.subset import training_order
from hybrid_tts.build.align.viterbi import best_path, check_fit
from hybrid_tts.errors import CorpusError, SettingsError
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import one_blas_thread
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import LABEL_RATE, PAUSE, SILENCE, STATES_PER_PHONE, Utterance

log = logging.getLogger(__name__)

# The opening passes, as (levels of tying, whether all states share one variance). A model with few
# parameters cannot learn the errors of the first guess, so they are freed a few at a time.
_OPENING = [(1, True)] + [(2, True)] * 4 + [(2, False)] * 2 + [(3, False)]
_OPENING_FROM_BASE = [(3, True)]
_OPENING_FRAMES = 6 * 60 * LABEL_RATE  # so few parameters need no more
_MIN_SOUND = 6  # frames, in the first guess
_MIN_GAP = 30


@dataclass(frozen=True, eq=False)
class _Example:
    features: np.ndarray
    graph: Graph
    audible: np.ndarray  # (T,) frames to learn from; digital silence would crowd out room noise
    quiet: np.ndarray  # (T,)


def train_aligner(
    features: Sequence[np.ndarray],
    utterances: Sequence[Utterance],
    phone_set: PhoneSet,
    *,
    mixtures: int = 8,
    iterations: int = 3,
    max_minutes: float = 25,
    threads: int = 1,
    base: BaseAligner | None = None,
) -> Aligner:
    """Train on at most `max_minutes` of the (T, 39) features, each of which is read at most once.

    Mixtures double up to `mixtures`, with `iterations` passes at each size. The result does not
    depend on `threads`.
    """
    if min(mixtures, iterations, threads) < 1 or not max_minutes > 0:
        raise SettingsError(
            "the aligner's mixtures, iterations, minutes and threads must be positive; raise them"
        )
    phones = tuple(phone for phone in phone_set.phones if phone not in (SILENCE, PAUSE))
    examples = _load_examples(features, utterances, phones, max_minutes)
    frames = np.concatenate([example.features[example.audible] for example in examples])
    starts = np.cumsum([0, *(example.audible.sum() for example in examples[:-1])])
    opening = examples[: np.searchsorted(starts, _OPENING_FRAMES)]
    tyings = _tyings(phones, phone_set)
    sizes = sorted({min(2**power, mixtures) for power in range(mixtures.bit_length() + 1)})
    first_passes = _OPENING if base is None else _OPENING_FROM_BASE
    passes = [(opening, tyings[:levels], shared, 1) for levels, shared in first_passes]
    passes += [(examples, tyings, False, size) for size in sizes for _ in range(iterations)]

    states = np.concatenate([_first_guess(example) for example in opening])
    aligner = fit_tied(phones, frames[: len(states)], states, tyings[:1], shared_variance=True)
    prior = None
    if base is not None:
        start = base.for_speaker(phones, phone_set, speech_moments([frames]))
        start.means[SILENT_STATE] = aligner.means[SILENT_STATE]  # the room is the speaker's own
        aligner, prior = start, start.means[:, 0]
    with one_blas_thread(), ThreadPoolExecutor(threads) as pool:
        for batch, tying, shared, size in track(passes, "training the aligner"):
            states = np.concatenate(list(pool.map(partial(_realign, aligner), batch)))
            used = frames[: len(states)]
            single = fit_tied(phones, used, states, tying, shared_variance=shared, prior=prior)
            if size == 1:
                aligner = single
            else:
                grown = grow_mixtures(aligner, size, states)
                aligner = fit_mixtures(grown, single, frames, states)
    return aligner


def _load_examples(
    features: Sequence[np.ndarray],
    utterances: Sequence[Utterance],
    phones: tuple[str, ...],
    max_minutes: float,
) -> list[_Example]:
    examples: list[_Example] = []
    room = max_minutes * 60 * LABEL_RATE
    for index in training_order(utterances):
        frames = np.asarray(features[index], np.float32)
        if examples and len(frames) > room:
            break
        try:
            graph = build_graph(utterances[index], phones)
            check_fit(graph, len(frames))
            if is_blank(frames).all():
                raise CorpusError("its audio is silent; record it again")
        except CorpusError as error:
            log.warning("Not training the aligner on recording %d: %s", index + 1, error)
            continue
        examples.append(_Example(frames, graph, ~is_blank(frames), is_long_quiet(frames)))
        room -= len(frames)
    if not examples:
        raise CorpusError("no recording fits its transcript; check that they belong together")
    return examples


def _tyings(phones: tuple[str, ...], phone_set: PhoneSet) -> list[np.ndarray]:
    """The group of each state, when states are tied by kind of phone, by phone, and not at all."""
    kinds = [int(phone_set.is_vowel(phone)) for phone in phones]
    levels = [
        np.repeat(kinds, STATES_PER_PHONE),
        np.repeat(np.arange(len(phones)), STATES_PER_PHONE),
        np.arange(len(phones) * STATES_PER_PHONE),
    ]
    return [np.insert(groups, SILENT_STATE, -1) for groups in levels]


def _first_guess(example: _Example) -> np.ndarray:
    """Each audible frame's state: silence where long quiet, and the phones evenly elsewhere."""
    level = example.features[:, 0]
    quiet, loud = np.percentile(level[example.audible], [2, 90])
    sound = binary_opening(level > max(quiet + (loud - quiet) / 4, loud - 30), np.ones(_MIN_SOUND))
    sound |= binary_closing(sound, np.ones(_MIN_GAP))
    sound[:STATES_PER_PHONE] = sound[-STATES_PER_PHONE:] = False
    spoken = example.graph.states[example.graph.pronunciations == 0]
    states = np.full(len(level), SILENT_STATE, np.int32)
    states[sound] = spoken[np.linspace(0, len(spoken), sound.sum(), endpoint=False).astype(int)]
    guess: np.ndarray = states[example.audible]
    return guess


def _realign(aligner: Aligner, example: _Example) -> np.ndarray:
    needed, columns = np.unique(example.graph.states, return_inverse=True)
    likelihoods = aligner.log_likelihoods(example.features, needed, example.quiet)
    path = best_path(example.graph, likelihoods, columns)
    states: np.ndarray = example.graph.states[path[example.audible]]
    return states
