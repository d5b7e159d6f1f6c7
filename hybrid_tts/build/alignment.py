"""The alignment stage: train an aligner on the corpus, then label every recording."""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_tts.analysis.grouping import spread
from hybrid_tts.build.align.base import BASE_ALIGNER_NAME, BaseAligner
from hybrid_tts.build.align.model import Aligner
from hybrid_tts.build.align.training import train_aligner
from hybrid_tts.build.align.viterbi import align
from hybrid_tts.build.analysis import Analysed
from hybrid_tts.build.check.matching import MOSTLY_WRONG, can_judge, mostly_wrong
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.pooling import POOL_VERSION, Pool, pooled_examples, training_share
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.workers import job_count
from hybrid_tts.build.takes import Take, require_some
from hybrid_tts.errors import CorpusError
from hybrid_tts.prepare.writer import write_labels
from hybrid_tts.settings.build import AlignSettings
from hybrid_tts.speak.labels import Label, parse_labels
from hybrid_tts.system.files import file_digest, replacing, save_arrays
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import one_blas_thread
from hybrid_tts.text.phoneset import PhoneSet

ALIGNMENT_VERSION = 2
MIN_SPREAD = 0.15  # of the scores; a very even corpus must not make ordinary takes look odd
# A mean of few phones varies more. The widening is capped, so that wrong words are still found.
_STEADY_PHONES, _MOST_WIDENED = 20, 1.5

Labelled = tuple[Analysed, Label]

log = logging.getLogger(__name__)


class _Features(Sequence[np.ndarray]):
    def __init__(self, items: Sequence[Analysed]) -> None:
        self._items = items

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index].mfcc()


def _words(take: Take) -> list[object]:
    return [(word.text, word.phones, word.alternatives) for word in take.utterance.words]


def _trained_aligner(
    items: Sequence[Analysed],
    pool: Pool,
    rate: int,
    phone_set: PhoneSet,
    settings: AlignSettings,
    cache: StageCache,
    base: Path,
) -> tuple[Aligner, str]:
    """The aligner, and a key that stands for it."""
    start = base / BASE_ALIGNER_NAME if settings.start == "base" else None
    origin = start and file_digest(start)
    options = (settings.mixtures, settings.iterations, settings.max_minutes, origin)
    own = [(item.path.name, _words(item.take)) for item in items]
    others = [(POOL_VERSION, [(take.digest, _words(take)) for take in takes]) for takes in pool]
    path = cache.path(
        "aligner", ".npz", ALIGNMENT_VERSION, options, phone_set.to_dict(), own, *others
    )
    if not path.exists():
        features: Sequence[np.ndarray] = _Features(items)
        utterances = [item.take.utterance for item in items]
        if pool:
            share = training_share([item.take for item in items], settings.max_minutes)
            features = [features[index] for index in share]
            pooled = pooled_examples(pool, features, rate, cache)
            features = [*features, *(frames for frames, _ in pooled)]
            utterances = [*(utterances[index] for index in share), *(words for _, words in pooled)]
        aligner = train_aligner(
            features,
            utterances,
            phone_set,
            mixtures=settings.mixtures,
            iterations=settings.iterations,
            max_minutes=settings.max_minutes * (1 + len(pool)),
            threads=job_count(cache.compute),
            base=BaseAligner.load(start) if start else None,
        )
        save_arrays(path, aligner.to_arrays())
    with np.load(path) as stored:
        return Aligner.from_arrays(dict(stored)), path.stem


def label_takes(
    items: Sequence[Analysed],
    pool: Pool,
    rate: int,
    phone_set: PhoneSet,
    settings: AlignSettings,
    cache: StageCache,
    base: Path,
) -> tuple[list[Labelled], list[Problem]]:
    aligner, key = _trained_aligner(items, pool, rate, phone_set, settings, cache, base)
    takes = [(item.take.id, item.take.text, repr(item.take.utterance)) for item in items]
    path = cache.path("labels", ".jsonl.gz", key, takes)

    def label(item: Analysed) -> Label | None:
        try:
            found = align(aligner, item.mfcc(), item.take.utterance)
        except CorpusError:
            return None
        fit = (found.phone_scores, float(found.score))
        return Label(item.take.id, item.take.text, found.utterance, found.durations, *fit)

    if not path.exists():
        with one_blas_thread(), ThreadPoolExecutor(job_count(cache.compute)) as threads:
            made = list(track(threads.map(label, items), "aligning the recordings", len(items)))
        with replacing(path) as draft:
            write_labels(draft, filter(None, made))
    labels = {label.id: label for label in parse_labels(path.read_bytes())}
    problems = [
        Problem(item.take.id, "the audio is too short for its transcript", "mismatch")
        for item in items
        if item.take.id not in labels
    ]
    labelled = [(item, labels[item.take.id]) for item in items if item.take.id in labels]
    require_some(labelled, problems)
    return labelled, problems


def drop_mismatched(
    labelled: Sequence[Labelled], deviations: float
) -> tuple[list[Labelled], list[Problem]]:
    """Leave out the takes whose score lies more than `deviations` robust deviations too low."""
    labels = [label for _, label in labelled]
    if not can_judge(labels):
        return list(labelled), []
    if mostly_wrong(labels):
        log.warning(MOSTLY_WRONG)
    scores = np.array([label.score for _, label in labelled])
    usual = np.median(scores)
    phones = np.array([label.spoken().sum() for label in labels])
    widened = np.sqrt(_STEADY_PHONES / phones).clip(1, _MOST_WIDENED)
    fits = scores >= usual - deviations * widened * max(spread(scores), MIN_SPREAD)
    reason = "the transcript fits the audio badly (score {:.1f}, where {:.1f} is usual)"
    return list(compress(labelled, fits)), [
        Problem(label.id, reason.format(label.score, usual), "mismatch")
        for label in compress(labels, ~fits)
    ]
