"""Approximate nearest units: principal components, then a FAISS inverted file."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import faiss
import numpy as np

from hybrid_tts.inventory.derived import Arrays, Blocks
from hybrid_tts.kernels import library
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import thread_map

INDEX_VERSION = 1
MAX_IVF_LISTS = 2048  # capped, so that indexing time grows no faster than the voice
FULL_LIST_SIZE = 400  # units; a voice with longer lists probes fewer, so that queries stay quick
TRAINING_UNITS_PER_LIST = 32
BLOCK_UNITS, BLOCK_QUERIES = 8192, 128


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
    """The arrays of an index over `units` (U,), whose (n, D) rows `vectors` gives.

    They are plain arrays because FAISS's own file format can name other files to open.
    """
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
        yield {"units": units[rows].astype(np.int32), "codes": codes[rows]}


def _in_blocks(centroids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Centroids (L, d) as (B, d, 16), and half their squared lengths (B * 16,), padded with inf."""
    count, dimensions = centroids.shape
    padded = np.zeros((count + -count % library.LANES, dimensions), np.float32)
    padded[:count] = centroids
    half_squares = np.square(padded).sum(axis=1) / 2
    half_squares[count:] = np.inf
    return padded.reshape(-1, library.LANES, dimensions).transpose(0, 2, 1).copy(), half_squares


class UnitIndex:
    def __init__(self, arrays: Arrays, probes: int) -> None:
        self._axes = np.array(arrays["axes"])
        self._index = _empty_index(arrays["centroids"], arrays["ranges"])
        self._index.nprobe = self._probes = min(probes, self._index.nlist)
        self._centroids, self._half_squares = _in_blocks(arrays["centroids"])
        self._units, self._codes, sizes = arrays["units"], arrays["codes"], arrays["sizes"]
        self._starts = [0, *sizes.cumsum().tolist()]
        self._waiting = set(range(min(len(sizes), self._index.nlist)))  # lists not yet filled
        self._filling = threading.Lock()
        self._index.ntotal = self._starts[-1]
        if self._index.ntotal > FULL_LIST_SIZE * self._index.nlist:
            self._index.max_codes = 3 * FULL_LIST_SIZE * probes // 2

    def _fill(self, lists: Iterable[int]) -> None:
        """Copy these lists into FAISS, unless they are there. One sentence needs few of them."""
        with self._filling:
            if not (numbers := self._waiting.intersection(lists)):
                return
            add, code_size = self._index.invlists.add_entries, self._index.code_size
            for number in numbers:
                rows = slice(*self._starts[number : number + 2])
                units, codes = self._units[rows].astype(np.int64), self._codes[rows]
                if len(units) and codes.shape == (len(units), code_size):
                    add(number, len(units), faiss.swig_ptr(units), faiss.swig_ptr(codes))
                self._waiting.remove(number)

    def _nearest_lists(self, points: np.ndarray) -> np.ndarray:
        """(Q, probes) for `points` (Q, d). FAISS is slow at this for so few."""
        lists, centroids = np.empty((len(points), self._probes), np.int64), self._centroids
        if kernels := library.compiled():
            points = points.reshape(len(points), centroids.shape[1])  # refuses any other width
            scratch = np.empty((4, len(self._half_squares)), np.int32)  # GROUP rows
            kernels.nearest_lists(
                *(points, *points.shape, centroids, self._half_squares, len(centroids)),
                *(self._probes, scratch, lists),
            )
            return lists
        closeness = (points @ centroids).transpose(1, 0, 2).reshape(len(points), -1)
        closeness -= self._half_squares
        for probe in range(self._probes):
            lists[:, probe] = best = closeness.argmax(axis=1)
            closeness[np.arange(len(points)), best] = -np.inf
        return lists

    def nearest(self, queries: np.ndarray, count: int) -> np.ndarray:
        """(Q, count) units near `queries` (Q, D), nearest first; -1 where there are too few."""
        points, found = queries @ self._axes, np.empty((len(queries), count), np.int64)
        with _one_thread():
            if len(points) == 1:  # as the greedy search asks, many times over
                if self._waiting:
                    self._fill(range(self._index.nlist))
                return self._index.search(points, count)[1]
            for first in range(0, len(points), BLOCK_QUERIES):
                rows = slice(first, first + BLOCK_QUERIES)
                lists = self._nearest_lists(points[rows])
                self._fill(lists.ravel().tolist())
                unused = np.zeros(lists.shape, np.float32)  # the codes are not residuals
                found[rows] = self._index.search_preassigned(points[rows], count, lists, unused)[1]
        return found
