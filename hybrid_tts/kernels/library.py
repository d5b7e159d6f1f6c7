"""Loading the kernels, which hatch_build.py compiles at installation if there is a compiler."""

import ctypes
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

SOURCE = Path(__file__).with_name("kernels.c")
# Each argument: an array of that type, or "int" or "double".
_SIGNATURES = {
    "beam_steps": "int8 int int64 int int64 int int float32 float32 int64 int float32 double int "
    "int int64 float32 int64 int64 float32",
    "cut_frames": "int16 int int64 int64 int64 int float32 int float32",
    "add_frames": "float32 int int int64 float32 int",
    "place_spectra": "complex64 int int float32 bool complex64 int64",
    "best_lags": "float32 int int64 int64 int int double float64",
    "chain_periods": "int64 int64 int64 float64 float64 int64 int64 int double double",
}
_SCALARS = {"int": ctypes.c_int64, "double": ctypes.c_double}


class _ArrayOf:
    """An argument type, as numpy.ctypeslib.ndpointer is, but several times quicker to pass."""

    def __init__(self, dtype: np.dtype) -> None:
        self._dtype = dtype

    def from_param(self, array: np.ndarray) -> object:
        flags = array.flags
        if array.dtype != self._dtype or not flags.c_contiguous:
            raise TypeError(f"a kernel needs a contiguous array of {self._dtype}")
        if flags.writeable and array.size:  # a quarter of the time that `array.ctypes` takes
            return ctypes.byref(ctypes.c_char.from_buffer(array.data))
        return ctypes.c_void_p(array.ctypes.data)


@cache
def compiled() -> ctypes.CDLL | None:
    """None where NumPy must do the work. A checksum in the name keeps a stale build out."""
    try:
        name = f"kernels-{zlib.crc32(SOURCE.read_bytes()):08x}.bin"
        library = ctypes.CDLL(str(SOURCE.with_name(name)))
    except OSError:
        return None
    for function, signature in _SIGNATURES.items():
        library_function = getattr(library, function)
        library_function.restype = None
        library_function.argtypes = [
            _SCALARS.get(kind) or _ArrayOf(np.dtype(kind)) for kind in signature.split()
        ]
    return library


@cache
def jitted(reference: Callable[..., None]) -> Callable[..., None]:
    """For an install with no compiler: through Numba if `train` brought it, or else as it is."""
    try:
        from numba import njit
    except ImportError:
        return reference
    function: Callable[..., None] = njit(cache=True)(reference)
    return function
