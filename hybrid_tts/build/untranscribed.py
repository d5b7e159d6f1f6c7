"""Audio with no text: cut at pauses into pieces as short as sentences."""

import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile

from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take, read_header
from hybrid_tts.corpus.layouts import list_audio
from hybrid_tts.corpus.types import Problem
from hybrid_tts.dsp.audio import speech_level
from hybrid_tts.errors import AudioError
from hybrid_tts.system.cache import cache_key
from hybrid_tts.system.files import file_digest, replacing
from hybrid_tts.system.progress import track
from hybrid_tts.text.utterance import Utterance

CUTTING_VERSION = 1
MAX_FILE_SECONDS = 6 * 3600
MIN_PIECE, MAX_PIECE = 4, 20  # seconds
BLOCKS_PER_SECOND = 50
PAUSE_BLOCKS = 15
# Levelling would turn a piece this far below the file's speech from room noise into a roar.
MIN_PIECE_LEVEL = 0.1


def pause_cuts(power: np.ndarray) -> list[int]:
    """The blocks at which pieces start, then the end, from each block's power (B,)."""
    shortest, longest = MIN_PIECE * BLOCKS_PER_SECOND, MAX_PIECE * BLOCKS_PER_SECOND
    around = np.convolve(power, np.hanning(PAUSE_BLOCKS), "same")
    cuts = [0]
    while len(power) - cuts[-1] > longest:
        first, last = cuts[-1] + shortest, min(cuts[-1] + longest, len(power) - shortest)
        cuts.append(first + int(around[first:last].argmin()))
    return [*cuts, len(power)]


def _mono(path: Path, lengths: Iterator[int]) -> Iterator[np.ndarray]:
    """Consecutive stretches of a file, so that a long one is never in memory whole."""
    try:
        with soundfile.SoundFile(path) as file:
            for length in lengths:
                samples = file.read(length, dtype="float32", always_2d=True).mean(axis=1)
                if not len(samples):
                    return
                if not np.isfinite(samples).all():
                    raise AudioError(f"{path} holds samples that are not finite; export it again")
                yield samples
    except soundfile.SoundFileError as error:
        raise AudioError(f"cannot read {path} to its end; convert it to WAV or FLAC") from error


def _plan(take: Take) -> list[tuple[int, int, bool]]:
    """Each piece's first sample, its length, and whether it is loud enough to hold speech."""
    block = max(take.rate // BLOCKS_PER_SECOND, 1)
    power = [
        samples[: len(samples) // block * block].reshape(-1, block).var(axis=1)
        for samples in _mono(take.path, iter(lambda: 1000 * block, 0))
    ]
    if not sum(map(len, power)):
        raise AudioError(f"{take.path} holds no audio; record it again or remove it")
    spans = list(pairwise(block * cut for cut in pause_cuts(np.concatenate(power))))
    pieces = _mono(take.path, (end - start for start, end in spans))
    levels = [speech_level(samples, take.rate) for samples in pieces]
    least = MIN_PIECE_LEVEL * float(np.percentile(levels, 90))
    return [
        (start, end - start, level >= least)
        for (start, end), level in zip(spans, levels, strict=False)
    ]


def _cut(take: Take, cache: StageCache) -> tuple[list[Take], list[Problem]]:
    if take.seconds <= MAX_PIECE:
        return [take], []
    listing = cache.path("cuts", ".json", CUTTING_VERSION, take.digest)
    if not listing.exists():
        text = json.dumps(_plan(take))
        with replacing(listing) as draft:
            draft.write_text(text)
    plan, pieces, problems = json.loads(listing.read_bytes()), {}, []
    for index, (start, length, loud) in enumerate(plan):
        name, digest = f"{take.id}@{start // take.rate}", cache_key(take.digest, start, length)
        if not loud:
            problems.append(Problem(name, "this stretch is far quieter than the file's speech"))
            continue
        path = cache.path("pieces", ".flac", digest)
        times = {"seconds": length / take.rate, "start": start / take.rate}
        pieces[index] = replace(take, id=name, path=path, digest=digest, **times)
    if not all(piece.path.exists() for piece in pieces.values()):
        for index, samples in enumerate(_mono(take.path, (length for _, length, _ in plan))):
            if index in pieces and not pieces[index].path.exists():
                _write_piece(pieces[index].path, samples, take.rate)
    return list(pieces.values()), problems


def _write_piece(path: Path, samples: np.ndarray, rate: int) -> None:
    encoded = io.BytesIO()  # libsndfile does not say that a disk is full
    scaled = samples / max(float(np.abs(samples).max()), 1.0)
    soundfile.write(encoded, scaled, rate, "PCM_24", format="FLAC")
    with replacing(path) as draft:
        draft.write_bytes(encoded.getvalue())


def gather_untranscribed(
    folders: Sequence[Path], first_source: int, used: Sequence[Take], cache: StageCache
) -> tuple[list[Take], list[Problem]]:
    """Takes with no words. None repeats the audio or the id of another, or of one in `used`."""
    owners, names = {take.digest: take.id for take in used}, {take.id for take in used}
    takes: list[Take] = []
    problems: list[Problem] = []
    for source, folder in enumerate(folders, first_source):
        corpus = list_audio(folder)
        problems += corpus.problems
        for recording in track(corpus.recordings, f"reading {folder.resolve().name}"):
            name, path = recording.id, recording.path.absolute()
            try:
                seconds, rate = read_header(path, MAX_FILE_SECONDS)
                digest = file_digest(path)
                if digest in owners:
                    problems.append(Problem(name, f"the same audio is in use as {owners[digest]}"))
                    continue
                whole = Take(name, source, path, digest, seconds, rate, "", Utterance(()))
                pieces, quiet = _cut(whole, cache)
            except (AudioError, OSError) as error:
                problems.append(Problem(name, str(error)))
                continue
            owners[digest] = name
            problems += quiet
            for piece in pieces:
                unique = piece.id
                while unique in names:
                    unique = f"{source + 1}:{unique}"
                names.add(unique)
                takes.append(replace(piece, id=unique))
    return takes, problems
