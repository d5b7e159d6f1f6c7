"""Pitch marks by REAPER (Talkin), through the optional pyreaper."""

import ctypes
import importlib.util
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.machinery import PathFinder

import numpy as np

from hybrid_tts.analysis.epochs import fill_unvoiced
from hybrid_tts.analysis.f0 import ANALYSIS_RATE
from hybrid_tts.audio.files import resample
from hybrid_tts.errors import MissingExtraError, require
from hybrid_tts.speak.magphase import INT16_SCALE, UNVOICED_PERIOD_SECONDS, PitchMarks

_MARGIN_SECONDS = 0.1  # added at each end; REAPER refuses very short input
_DITHER = 2  # 16-bit steps; digital silence crashes it
_UNVOICED_COST = 0.9  # its default
_LOCK = threading.Lock()

log = logging.getLogger(__name__)


@cache
def load_reaper() -> Callable[..., tuple[np.ndarray, ...]]:
    """pyreaper's compiled entry point, without its `__init__`, which needs pkg_resources."""
    require("reaper", "pyreaper")
    package = importlib.util.find_spec("pyreaper")
    folders = package.submodule_search_locations if package else None
    spec = PathFinder.find_spec("pyreaper.creaper", folders)
    if spec is None or spec.loader is None:
        raise MissingExtraError("pyreaper has no compiled part for this Python; install it again")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.reaper_internal


@contextmanager
def _silenced() -> Iterator[None]:
    """Discard what C code prints to standard output and standard error."""
    flush = (ctypes.cdll.ucrtbase if sys.platform == "win32" else ctypes.CDLL(None)).fflush
    with _LOCK, open(os.devnull, "wb") as sink:
        flush(None)
        saved = {stream: os.dup(stream) for stream in (1, 2)}
        try:
            for stream in saved:
                os.dup2(sink.fileno(), stream)
            yield
        finally:
            flush(None)
            for stream, copy in saved.items():
                os.dup2(copy, stream)
                os.close(copy)


def _epochs(signal: np.ndarray, floor: float, ceiling: float) -> tuple[np.ndarray, np.ndarray]:
    """REAPER's marks (N,) in seconds, and whether each is voiced."""
    reaper = load_reaper()
    padded = np.pad(signal, round(_MARGIN_SECONDS * ANALYSIS_RATE)) * INT16_SCALE
    padded += np.random.default_rng(0).integers(-_DITHER, _DITHER + 1, len(padded))
    pcm = np.clip(np.rint(padded), -INT16_SCALE, INT16_SCALE - 1).astype(np.int16)
    high_pass, hilbert, step = True, False, UNVOICED_PERIOD_SECONDS
    try:
        with _silenced():
            seconds, voiced, *_ = reaper(
                pcm, ANALYSIS_RATE, floor, ceiling, high_pass, hilbert, step, step, _UNVOICED_COST
            )
    except (RuntimeError, IndexError) as error:
        log.warning("REAPER could not mark a recording, so it counts as unvoiced: %s", error)
        return np.zeros(0), np.zeros(0, bool)
    return seconds.astype(np.float64) - _MARGIN_SECONDS, voiced > 0


def find_reaper_marks(
    samples: np.ndarray, rate: int, *, floor: float, ceiling: float
) -> PitchMarks:
    """As `epochs.find_marks`, with the glottal closures that REAPER finds."""
    seconds, voiced = np.zeros(0), np.zeros(0, bool)
    if np.any(samples):
        seconds, voiced = _epochs(resample(samples, rate, ANALYSIS_RATE), floor, ceiling)
    opens = ~np.append(False, voiced)[:-1]
    closures = np.rint(seconds[voiced] * rate).astype(int)
    return fill_unvoiced(closures, opens[voiced], len(samples), rate)
