"""The arrays of an inverted file over units' principal components, which FAISS makes.

`axes` (D, d) project a vector, and `ranges` (2 d,) hold each component's least value and its span.
`centroids` (L, d) and `sizes` (L,) describe the lists. `units` (U,) are in the lists' order, and so
are their 8-bit `codes`, in blocks. They are plain arrays because FAISS's own file format can name
other files to open.
"""

import ctypes
from collections.abc import Callable

import numpy as np

from hybrid_tts.prepare.store import Arrays, Blocks
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.kernels.library import LANES
from hybrid_tts.speak.manifest import damaged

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


def index_arrays(
    inventory: Inventory, name: str, depends_on: object, make: Callable[[], Blocks]
) -> Arrays:
    """As Derived.get, for an index."""
    arrays = inventory.derived.get(name, (INDEX_VERSION, depends_on), make)
    if not _is_whole(arrays):
        raise damaged(inventory.folder, "its index of units has the wrong size")
    return arrays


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
