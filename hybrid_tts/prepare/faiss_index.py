"""Making the inverted file that speak/index.py describes, and searching it, with FAISS."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import faiss
import numpy as np

from hybrid_tts.prepare.tables import Blocks
from hybrid_tts.speak.index import from_blocks, in_blocks, most_compared
from hybrid_tts.speak.storage import Arrays
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import thread_map

MAX_IVF_LISTS = 2048  # capped, so that indexing time grows no faster than the voice
TRAINING_UNITS_PER_LIST = 32
BLOCK_UNITS = 8192  # a multiple of 16, so that only the last codes are padded


@contextmanager
def _one_thread() -> Iterator[None]:
    """For results that do not depend on the cores. The setting belongs to the calling thread."""
    threads = faiss.omp_get_max_threads()
    faiss.omp_set_num_threads(1)
    try:
        yield
    finally:
        faiss.omp_set_num_threads(threads)


def _empty_index(centroids: np.ndarray, ranges: np.ndarray) -> Any:
    lists, dimensions = centroids.shape
    coarse = faiss.IndexFlatL2(dimensions)
    coarse.add(np.array(centroids))
    index = faiss.IndexIVFScalarQuantizer(
        coarse, dimensions, lists, faiss.ScalarQuantizer.QT_8bit, faiss.METRIC_L2, False
    )
    faiss.copy_array_to_vector(np.array(ranges), index.sq.trained)
    index.is_trained = True
    return index


def principal_axes(rows: np.ndarray, count: int) -> np.ndarray:
    """(D, count) orthonormal directions in which `rows` (N, D) vary most."""
    centred = rows - rows.mean(axis=0)
    axes = np.linalg.eigh((centred.T @ centred).astype(np.float64))[1]
    return np.ascontiguousarray(axes[:, ::-1][:, :count], np.float32)


def index_blocks(
    units: np.ndarray, vectors: Callable[[np.ndarray], np.ndarray], dimensions: int
) -> Blocks:
    """The arrays of an index over `units` (U,), whose (n, D) rows `vectors` gives."""
    lists = int(np.clip(2.5 * len(units) ** 0.5, 1, min(MAX_IVF_LISTS, len(units))))
    count = min(len(units), lists * TRAINING_UNITS_PER_LIST)
    sample = vectors(np.sort(np.random.default_rng(0).choice(units, count, replace=False)))
    axes = principal_axes(sample, dimensions)
    sample = sample @ axes
    clustering = faiss.Kmeans(axes.shape[1], lists, niter=8, seed=1, min_points_per_centroid=1)
    with _one_thread():
        clustering.train(sample)
    centroids = np.asarray(clustering.centroids)
    ranges = np.concatenate([sample.min(axis=0), np.ptp(sample, axis=0) + 1e-6])
    index = _empty_index(centroids, ranges)
    list_of = np.empty(len(units), np.uint16)
    codes = np.empty((len(units), axes.shape[1]), np.uint8)

    def encode(first: int) -> None:
        block = slice(first, first + BLOCK_UNITS)
        projected = vectors(units[block]) @ axes
        with _one_thread():
            list_of[block] = index.quantizer.assign(projected, 1)[:, 0]
            codes[block] = index.sq.compute_codes(projected)

    firsts = range(0, len(units), BLOCK_UNITS)
    list(track(thread_map(encode, firsts), "indexing the voice's units", len(firsts)))
    sizes = np.bincount(list_of, minlength=lists)
    yield {"axes": axes, "centroids": centroids, "ranges": ranges, "sizes": sizes}
    order = np.argsort(list_of, kind="stable")
    for first in range(0, len(units), BLOCK_UNITS):
        rows = order[first : first + BLOCK_UNITS]
        yield {"units": units[rows].astype(np.int32), "codes": in_blocks(codes[rows])}


class FaissIndex:
    def __init__(self, arrays: Arrays, probes: int) -> None:
        self._axes = np.array(arrays["axes"])
        self._index = index = _empty_index(arrays["centroids"], arrays["ranges"])
        index.nprobe, index.max_codes = probes, most_compared(arrays, probes)
        index.ntotal = len(arrays["units"])
        for number, (first, end) in enumerate(pairwise([0, *arrays["sizes"].cumsum().tolist()])):
            if first < end:
                units = arrays["units"][first:end].astype(np.int64)
                codes = from_blocks(arrays["codes"], first, end)
                index.invlists.add_entries(number, len(units), *map(faiss.swig_ptr, (units, codes)))

    def nearest(self, queries: np.ndarray, count: int) -> np.ndarray:
        """(Q, count) units near `queries` (Q, D), nearest first; -1 where there are too few."""
        with _one_thread():
            return self._index.search(queries @ self._axes, count)[1]
