"""Cutting a long recording at its pauses. Only its levels and one piece are ever in memory."""

import logging
from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from hybrid_tts.analysis.speaker_encoder import FRAME_RATE
from hybrid_tts.analysis.turns import speaker_changes
from hybrid_tts.audio.files import Decoder, audio_info, open_decoder, to_mono
from hybrid_tts.errors import AudioError

MAX_HOURS = 24
# In frames:
MIN_PIECE, MAX_PIECE = 200, 1500
MARGIN = 20  # of silence kept at each end
_PAUSE = 12  # anything shorter may be the closure of a stop
_CLEAR_PAUSE = 50  # as good a place to cut as any longer pause
_BREAK = 150  # never kept inside a piece
_CLICK = 20  # a lone sound this short is no word
_SILENT_DB = -70.0

log = logging.getLogger(__name__)


def _sounds(levels: np.ndarray) -> list[tuple[int, int]]:
    """The spans between pauses. The threshold follows the room's noise and the speaker's level."""
    audible = levels[levels > _SILENT_DB]
    if not len(audible):
        return []
    noise, speech = np.percentile(levels, 5), np.percentile(audible, 95)
    threshold = np.clip(noise + 8, speech - 35, speech - 12)
    active = np.flatnonzero(levels > threshold)
    gaps = np.flatnonzero(np.diff(active) > _PAUSE)
    starts, ends = active[np.r_[0, gaps + 1]], active[np.r_[gaps, -1]] + 1
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _bounded(sounds: list[tuple[int, int]], levels: np.ndarray) -> Iterator[tuple[int, int]]:
    """Sound that goes on too long with no pause is split where it is quietest."""
    for start, end in sounds:
        while end - start > MAX_PIECE - 2 * MARGIN:
            last = min(start + MAX_PIECE - 2 * MARGIN, end - MIN_PIECE)
            cut = start + MIN_PIECE + int(np.argmin(levels[start + MIN_PIECE : last]))
            yield start, cut
            start = cut
        yield start, end


def find_pieces(levels: np.ndarray) -> list[tuple[int, int]]:
    """Levels (F,) in dB at FRAME_RATE, to ordered spans of frames that do not overlap."""
    sounds = list(_bounded(_sounds(levels), levels))
    starts, ends = [start for start, _ in sounds], [end for _, end in sounds]
    gaps = [start - end for start, end in zip(starts[1:], ends, strict=False)] + [_BREAK]
    pieces, first = [], 0
    while first < len(sounds):
        options = []
        for last in range(first, len(sounds)):
            length = ends[last] - starts[first]
            if length > MAX_PIECE - 2 * MARGIN:
                break
            options.append((length >= MIN_PIECE, min(gaps[last], _CLEAR_PAUSE), -last))
            if gaps[last] >= _BREAK:
                break
        last = -max(options)[2]
        if ends[last] - starts[first] >= _CLICK:
            before = min(MARGIN, gaps[first - 1] // 2 if first else starts[0])
            after = min(MARGIN, gaps[last] // 2, len(levels) - ends[last])
            pieces.append((starts[first] - before, ends[last] + after))
        first = last + 1
    return pieces


def _levels(decoder: Decoder, hop: int, path: Path) -> np.ndarray:
    powers = [np.zeros(0, np.float32)]
    while len(block := to_mono(decoder.read(hop * MAX_PIECE), path)) >= hop:
        powers.append(block[: len(block) // hop * hop].reshape(-1, hop).var(axis=1))
    return 10 * np.log10(np.concatenate(powers) + 1e-12)


def cut_recording(path: Path) -> Iterator[tuple[int, np.ndarray, int]]:
    """Each piece's first sample in the file, its mono samples (N,), and their rate in Hz.

    A piece also ends at any pause after which someone else speaks.
    """
    seconds, rate = audio_info(path)
    if seconds > MAX_HOURS * 3600:
        raise AudioError(f"{path} lasts over {MAX_HOURS} hours; split it into shorter files")
    hop, position = max(rate // FRAME_RATE, 1), 0
    with open_decoder(path) as decoder:
        levels = _levels(decoder, hop, path)
    pieces = find_pieces(levels)
    pauses = [(end + start) // 2 for (_, end), (start, _) in pairwise(_sounds(levels))]
    with open_decoder(path) as decoder:
        for start, end in pieces:
            for skipped in range(position, start, MAX_PIECE):  # seeking in MP3 is inexact
                decoder.read(min(MAX_PIECE, start - skipped) * hop)
            samples = to_mono(decoder.read((end - start) * hop), path)
            inner = [at - start for at in pauses[bisect(pauses, start) : bisect(pauses, end - 1)]]
            for first, last in pairwise([0, *speaker_changes(samples, rate, inner), end - start]):
                yield (start + first) * hop, samples[first * hop : last * hop], rate
            position = end
    if not pieces:
        log.warning("%s is left out: it is silent", path)
