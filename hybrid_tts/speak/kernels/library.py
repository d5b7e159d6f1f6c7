"""Loading the kernels, which hatch_build.py compiles at installation if there is a compiler.

The names and types of their arguments are read from the C declarations, so the two cannot differ.
"""

import ctypes
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from hybrid_tts.speak.kernels.naming import library_path

FOLDER = Path(__file__).parent
LANES = 16  # as in common.h
_SCALARS = {"int64_t": ctypes.c_int64, "double": ctypes.c_double}
_DTYPES = {"float": "float32", "double": "float64", "Complex": "complex64", "Flag": "bool"}


class _ArrayOf:
    """Checks an argument as numpy.ctypeslib.ndpointer does, but several times quicker."""

    def __init__(self, dtype: str, is_const: bool) -> None:
        self._dtype = np.dtype(dtype)
        # In a browser, NumPy's own integers have 32 bits.
        self._widens = is_const and self._dtype == np.int64 != np.dtype(np.intp)

    def checked(self, array: np.ndarray) -> np.ndarray:
        if self._widens and array.dtype == np.intp:
            return array.astype(np.int64, order="C")
        if array.dtype != self._dtype or not array.flags.c_contiguous:
            raise TypeError(f"a kernel needs a contiguous array of {self._dtype}")
        return array

    def pointer(self, array: np.ndarray | None) -> object:
        if array is None:
            return None
        try:  # a quarter of the time that `array.ctypes` takes
            if array.dtype == self._dtype:
                return ctypes.byref(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
        except (TypeError, ValueError):  # it is read-only, empty or not contiguous
            pass
        return self.checked(array).ctypes.data_as(ctypes.c_void_p)  # which keeps the array alive


def _declared(declarations: list[str]) -> dict[str, Any]:
    """By name, the types in declarations such as "const int64_t *bins, *bands"."""
    types: dict[str, Any] = {}
    for declaration in filter(str.strip, declarations):
        kind, _, names = re.sub(r"\b(const|restrict)\b", "", declaration).strip().partition(" ")
        for star, name in re.findall(r"(\*?) *(\w+)", names):
            if not star:
                types[name] = _SCALARS[kind]
            elif kind in _STRUCTS:
                types[name] = ctypes.POINTER(_STRUCTS[kind][0])
            else:
                dtype = _DTYPES.get(kind) or kind.removesuffix("_t")
                types[name] = _ArrayOf(dtype, is_const="const" in declaration.split())
    return types


def _struct(name: str) -> tuple[type[ctypes.Structure], dict[str, Any]]:
    (body,) = re.findall(rf"struct {{([^}}]*)}} {name};", _SOURCE)
    types = _declared(body.split(";"))
    fields = [(n, ctypes.c_void_p if isinstance(t, _ArrayOf) else t) for n, t in types.items()]
    return type(name, (ctypes.Structure,), {"_fields_": fields}), types


_SOURCE = "".join(path.read_text("utf-8") for path in FOLDER.glob("*.[ch]"))
_SOURCE = re.sub(r"/\*.*?\*/", "", _SOURCE, flags=re.DOTALL)
# Made at import, since ctypes refuses a twin of a type that another thread has just made.
_STRUCTS: dict[str, tuple[type[ctypes.Structure], dict[str, Any]]] = {}
_STRUCTS |= {name: _struct(name) for name in ("Averaging", "Index", "Search", "Transform", "Voice")}


def struct(name: str, **fields: Any) -> ctypes.Structure:
    """Arguments that many calls share, checked once."""
    structure, types = _STRUCTS[name]
    arrays = {n: kind.checked(fields[n]) for n, kind in types.items() if isinstance(kind, _ArrayOf)}
    made = structure(*(arrays[n].ctypes.data if n in arrays else fields[n] for n in types))
    made.arrays = fields | arrays  # which must live as long as their addresses
    return made


def _kernel(library: ctypes.CDLL, name: str, types: dict[str, Any]) -> Callable[..., None]:
    """Arrays become pointers before the call, as in `from_param` ctypes would lose a Ctrl-C."""
    order = tuple(types)
    arrays = {n: kind for n, kind in types.items() if isinstance(kind, _ArrayOf)}
    prototype = ctypes.CFUNCTYPE(
        None, *(ctypes.c_void_p if n in arrays else types[n] for n in types)
    )
    function = prototype((name, library), tuple((1, parameter) for parameter in order))

    def kernel(*arguments: Any, **named: Any) -> None:
        named.update(zip(order[: len(arguments)], arguments, strict=True))
        for parameter, kind in arrays.items():
            named[parameter] = kind.pointer(named[parameter])
        function(**named)

    return kernel


@cache
def compiled() -> SimpleNamespace | None:
    """The kernels by name, or None where NumPy must do the work. They take keywords."""
    try:
        library = ctypes.CDLL(str(library_path(FOLDER)))
    except OSError:
        return None
    kernels = SimpleNamespace()
    for name, parameters in re.findall(r"KERNEL void (\w+)\(([^)]*)\)", _SOURCE):
        setattr(kernels, name, _kernel(library, name, _declared(parameters.split(","))))
    return kernels
