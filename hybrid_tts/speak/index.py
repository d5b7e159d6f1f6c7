"""The arrays of an inverted file over units' principal components, which FAISS makes.

`axes` (D, d) project a vector, and `ranges` (2 d,) hold each component's least value and its span.
`centroids` (L, d) and `sizes` (L,) describe the lists. `units` (U,) are in the lists' order, and so
are their 8-bit `codes`, in blocks. They are plain arrays because FAISS's own file format can name
other files to open.
"""

from pathlib import Path

import numpy as np

from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.kernels.library import LANES
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.speak.storage import Arrays

INDEX_VERSION = 2
FULL_LIST_SIZE = 400  # units; a voice with longer lists probes fewer, so that queries stay quick
_TYPES = {
    "axes": np.float32,
    "ranges": np.float32,
    "centroids": np.float32,
    "sizes": np.int64,
    "units": np.int32,
    "codes": np.uint8,
}

GROUP = 4  # as in kernels/index.c


def in_blocks(rows: np.ndarray) -> np.ndarray:
    """Rows (N, d) as (B, d, 16), padded with zeros, for kernels that compare 16 at once."""
    count, dimensions = rows.shape
    padded = np.zeros((count + -count % LANES, dimensions), rows.dtype)
    padded[:count] = rows
    return padded.reshape(-1, LANES, dimensions).transpose(0, 2, 1).copy()


def from_blocks(blocks: np.ndarray, first: int, end: int) -> np.ndarray:
    """The rows `first` to `end`, (end - first, d), of `blocks` (B, d, 16)."""
    rows = blocks[first // LANES : -(-end // LANES)].transpose(0, 2, 1).reshape(-1, blocks.shape[1])
    return np.ascontiguousarray(rows[first % LANES :][: end - first])


def most_compared(arrays: Arrays, probes: int) -> int:
    """How many units one query may be compared with."""
    units, lists = len(arrays["units"]), len(arrays["centroids"])
    return 3 * FULL_LIST_SIZE * probes // 2 if units > FULL_LIST_SIZE * lists else units


def _is_whole(arrays: Arrays) -> bool:
    """Whether the arrays fit each other. Neither FAISS nor the kernel checks what it reads."""
    if arrays.keys() != _TYPES.keys() or arrays["centroids"].ndim != 2:
        return False
    units, (lists, dimensions) = arrays["units"].size, arrays["centroids"].shape
    shapes = {
        "axes": (*arrays["axes"].shape[:1], dimensions),
        "ranges": (2 * dimensions,),
        "sizes": (lists,),
        "units": (units,),
        "codes": (-(-units // LANES), dimensions, LANES),
    }
    sizes = arrays["sizes"]
    return bool(
        all(arrays[name].dtype == kind for name, kind in _TYPES.items())
        and all(arrays[name].shape == shape for name, shape in shapes.items())
        and ((sizes >= 0) & (sizes <= units)).all()
        and sizes.sum() == units > 0
    )


def checked_index(arrays: Arrays, voice: Path) -> Arrays:
    if not _is_whole(arrays):
        raise damaged(voice, "its index of units has the wrong size")
    return arrays


class Index:
    """Searches the inverted file as FAISS would, for hosts that have no FAISS."""

    def __init__(self, arrays: Arrays, probes: int) -> None:
        self._arrays, self._axes = arrays, np.array(arrays["axes"])
        lists, dimensions = arrays["centroids"].shape
        self._probes, self._most_compared = min(probes, lists), most_compared(arrays, probes)
        centroids = in_blocks(arrays["centroids"])
        self._half_squares = np.square(centroids).sum(axis=1).ravel() / 2
        least, span = arrays["ranges"].reshape(2, dimensions)
        self._steps = span / 255
        self._origin = least + self._steps / 2  # FAISS reads a code as the middle of its step
        self._starts = np.append(0, arrays["sizes"].cumsum())
        self._kernel_struct = library.struct(
            "Index",
            dimensions=dimensions,
            lists=lists,
            centroids=centroids,
            half_squares=self._half_squares,
            origin=self._origin,
            steps=self._steps,
            starts=self._starts,
            units=arrays["units"],
            codes=arrays["codes"],
            probes=self._probes,
            most_compared=self._most_compared,
        )

    def nearest(self, queries: np.ndarray, count: int) -> np.ndarray:
        """(Q, count) units near `queries` (Q, D), nearest first; -1 where there are too few."""
        points, found = queries @ self._axes, np.full((len(queries), count), -1, np.int64)
        if kernels := library.compiled():
            kernels.nearest_units(
                *(self._kernel_struct, points, *found.shape, found),
                closeness=np.empty((GROUP, len(self._half_squares)), np.int32),
                lists=np.zeros(len(points) * self._probes + 1, np.int64),
                floats=np.empty((1 + LANES, points.shape[1]), np.float32),
            )
        else:
            self._nearest_in_numpy(points, found)
        return found

    def _nearest_in_numpy(self, points: np.ndarray, found: np.ndarray) -> None:
        centroids, starts = self._arrays["centroids"], self._starts
        farness = self._half_squares[: len(centroids)] - points @ centroids.T
        probed = farness.argsort(axis=1)[:, : self._probes]
        for point, lists, units in zip(points - self._origin, probed, found, strict=True):
            rows = np.concatenate([np.arange(starts[n], starts[n + 1]) for n in lists])
            rows = rows[: self._most_compared]
            codes = self._arrays["codes"][rows // LANES, :, rows % LANES]
            best = np.square(point - codes * self._steps).sum(axis=1).argsort()[: len(units)]
            units[: len(best)] = self._arrays["units"][rows[best]]
