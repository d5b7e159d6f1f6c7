"""Loading the kernels, which hatch_build.py compiles at installation if there is a compiler."""

import ctypes
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_tts.speak.kernels.naming import library_path

FOLDER = Path(__file__).parent
# Each argument or field: an array of that type, one of _SCALARS, or a pointer to a struct.
_STRUCTS = {
    "Averaging": "int int64 int64 float32",
    "Index": "int int float32 float32 float32 float32 int64 int32 uint8 int int",
    "Search": "int8 int int64 int int64 int float32 float32 double int int",
    "Transform": "int complex64 float32",
    "Voice": "int16 int int64 int16 int16 bool uint8 int",
}
_SIGNATURES = {
    "add_frames": "float32 int int int64 float32 int",
    "add_grains": "Voice Transform int int64 int64 int64 float32 bool int64 int64 int64 float64 "
    "float64 float32 float32 float32 float32 int",
    "band_means": "int16 int int64 int64 int64 int Transform Averaging Averaging float32 float32 "
    "float32 float32",
    "beam_steps": "Search int64 int int float32 int64 float32 int64 int64 float32 float32 float32 "
    "int64",
    "best_lags": "float32 int int64 int64 int int double float64",
    "chain_periods": "int64 int64 int64 float64 float64 int64 int64 int double double",
    "cross_fades": "Voice int64 int int64 int int64 int64 float32",
    "decode_packets": "address address uint8 int64 int int float32 int16 int64",
    "frame_errors": "float32 int float32 float32 float32 double int8 int int64 int64 float32 "
    "float32 float32",
    "join_lags": "Voice int64 int int Transform float32 int64",
    "moving_average": "float32 int float32 int float32 int",
    "nearest_units": "Index float32 int int int64 int32 int64 float32",
    "spread_steps": "Voice int64 int bool int float64",
}
_SCALARS = {"int": ctypes.c_int64, "double": ctypes.c_double, "address": ctypes.c_void_p}
LANES = 16  # as in common.h


class _ArrayOf:
    """An argument type, as numpy.ctypeslib.ndpointer is, but several times quicker to pass."""

    def __init__(self, dtype: str) -> None:
        self._dtype = np.dtype(dtype)

    def checked(self, array: np.ndarray) -> np.ndarray:
        if array.dtype != self._dtype or not array.flags.c_contiguous:
            raise TypeError(f"a kernel needs a contiguous array of {self._dtype}")
        return array

    def from_param(self, array: np.ndarray | None) -> object:
        if array is None:
            return None
        try:  # a quarter of the time that `array.ctypes` takes
            if array.dtype == self._dtype:
                return ctypes.byref(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
        except (TypeError, ValueError):  # it is read-only, empty or not contiguous
            pass
        return ctypes.c_void_p(self.checked(array).ctypes.data)


@cache
def _struct_type(name: str) -> type[ctypes.Structure]:
    types = [_SCALARS.get(kind, ctypes.c_void_p) for kind in _STRUCTS[name].split()]
    fields = [(f"field_{index}", each) for index, each in enumerate(types)]
    return type(name, (ctypes.Structure,), {"_fields_": fields})


def struct(name: str, *fields: Any) -> ctypes.Structure:
    """Arguments that many calls share, checked once."""
    made = _struct_type(name)(
        *(
            value if kind in _SCALARS else _ArrayOf(kind).checked(value).ctypes.data
            for kind, value in zip(_STRUCTS[name].split(), fields, strict=True)
        )
    )
    made.arrays = fields  # which must live as long as their addresses
    return made


def _argument_type(kind: str) -> Any:
    if kind in _STRUCTS:
        return ctypes.POINTER(_struct_type(kind))
    return _SCALARS.get(kind) or _ArrayOf(kind)


@cache
def compiled() -> ctypes.CDLL | None:
    """None where NumPy must do the work."""
    try:
        library = ctypes.CDLL(str(library_path(FOLDER)))
    except OSError:
        return None
    for function, signature in _SIGNATURES.items():
        library_function = getattr(library, function)
        library_function.restype = None
        library_function.argtypes = list(map(_argument_type, signature.split()))
    return library
