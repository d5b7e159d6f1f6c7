"""Other speakers' recordings, which train the aligner and add nothing to the voice."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hybrid_tts.build.align.mfcc import mfcc
from hybrid_tts.build.align.normalisation import match_speaker
from hybrid_tts.build.align.subset import training_order
from hybrid_tts.build.analysis import read_levelled
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take, gather_takes
from hybrid_tts.errors import CorpusError
from hybrid_tts.settings.build import AlignSettings
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import Utterance

POOL_VERSION = 1

Pool = Sequence[Sequence[Take]]  # a list for each speaker

log = logging.getLogger(__name__)


def training_share(takes: Sequence[Take], minutes: float) -> list[int]:
    """Which of one speaker's takes train the aligner: at least one, and at most `minutes`."""
    order = training_order([take.utterance for take in takes])
    elapsed = np.cumsum([takes[index].seconds for index in order])
    return order[: max(int(np.searchsorted(elapsed, 60 * minutes, "right")), 1)]


def gather_pool(own: Sequence[Take], settings: AlignSettings, phone_set: PhoneSet) -> Pool:
    """Up to `max_minutes` of each pooled corpus. No recording counts twice."""
    seen, pool = {take.digest for take in own}, []
    for folder in settings.pool:
        try:
            takes, problems = gather_takes(
                Path(folder).expanduser(), None, phone_set.name, phone_set
            )
        except CorpusError as error:
            raise CorpusError(f"align.pool: {error}") from error
        for problem in problems:
            log.warning("not pooling %s: %s", problem.id, problem.reason)
        fresh = [take for take in takes if take.digest not in seen]
        seen.update(take.digest for take in fresh)
        if repeated := len(takes) - len(fresh):
            log.warning("not pooling %d recordings of %s: already in use", repeated, folder)
        if fresh:
            pool.append([fresh[index] for index in training_share(fresh, settings.max_minutes)])
    return pool


def _features(path: Path, rate: int) -> dict[str, np.ndarray] | Problem:
    if isinstance(samples := read_levelled(path, rate), Problem):
        return samples
    return {"mfcc": mfcc(samples, rate).astype(np.float16)}


def _speaker_features(
    takes: Sequence[Take], rate: int, cache: StageCache
) -> list[tuple[np.ndarray, Utterance]]:
    paths = [cache.path("pool", ".npz", POOL_VERSION, take.digest, rate) for take in takes]
    calls = {path: (take.path, rate) for path, take in zip(paths, takes, strict=True)}
    failed, found = cache.fill(_features, calls, "analysing the pooled recordings"), []
    for path, take in zip(paths, takes, strict=True):
        if path in failed:
            log.warning("not pooling %s: %s", take.id, failed[path].reason)
        else:
            with np.load(path) as stored:
                found.append((stored["mfcc"].astype(np.float32), take.utterance))
    return found


def pooled_examples(
    pool: Pool, own: Sequence[np.ndarray], rate: int, cache: StageCache
) -> list[tuple[np.ndarray, Utterance]]:
    """The pool's features, at the voice's bandwidth and matched to its own, with their words."""
    examples: list[tuple[np.ndarray, Utterance]] = []
    for takes in pool:
        if found := _speaker_features(takes, rate, cache):
            features, utterances = zip(*found, strict=True)
            examples += zip(match_speaker(features, own), utterances, strict=True)
    return examples
