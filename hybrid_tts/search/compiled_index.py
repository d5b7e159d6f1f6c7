"""FaissIndex's search as a kernel, which reads the voice's files in place.

With AVX2 it takes half the time, and speaking need not wait for FAISS to load.
"""

import ctypes

import numpy as np

from hybrid_tts.inventory.derived import Arrays
from hybrid_tts.kernels import library
from hybrid_tts.search.index import in_blocks, most_compared

GROUP = 4  # as in kernels/index.c


class CompiledIndex:
    def __init__(self, arrays: Arrays, probes: int, kernels: ctypes.CDLL) -> None:
        self._axes, self._kernels = np.array(arrays["axes"]), kernels
        lists, dimensions = arrays["centroids"].shape
        self._probes = min(probes, lists)
        centroids = in_blocks(arrays["centroids"])
        self._half_squares = np.square(centroids).sum(axis=1).ravel() / 2
        least, span = arrays["ranges"].reshape(2, dimensions)
        steps = span / 255  # FAISS reads a code as the middle of its step
        self._index = library.struct(
            *("Index", dimensions, lists, centroids, self._half_squares, least + steps / 2, steps),
            *(np.append(0, arrays["sizes"].cumsum()), arrays["units"], arrays["codes"]),
            *(self._probes, most_compared(arrays, probes)),
        )

    def nearest(self, queries: np.ndarray, count: int) -> np.ndarray:
        """As FaissIndex.nearest."""
        points, found = queries @ self._axes, np.empty((len(queries), count), np.int64)
        self._kernels.nearest_units(
            *(self._index, points, *found.shape, found),
            np.empty((GROUP, len(self._half_squares)), np.int32),
            np.zeros(len(points) * self._probes + 1, np.int64),
            np.empty((1 + library.LANES, points.shape[1]), np.float32),
        )
        return found
