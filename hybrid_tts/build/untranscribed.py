"""Audio with no text: cut at pauses into pieces as short as sentences."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hybrid_tts.analysis.conditioning import MAX_PEAK
from hybrid_tts.audio.files import speech_level, write_audio
from hybrid_tts.build.corpus.cutting import cut_recording
from hybrid_tts.build.corpus.layouts import list_audio
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take, read_take
from hybrid_tts.errors import AudioError
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.system.files import replacing
from hybrid_tts.system.progress import track

CUTTING_VERSION = 3
MAX_FILE_SECONDS = 6 * 3600
MAX_WHOLE_SECONDS = 20  # a shorter file is not cut
# Of the file's speech level. Levelling would make the room noise of a quieter piece loud.
MIN_PIECE_LEVEL = 0.1


def _cut(take: Take, cache: StageCache) -> tuple[list[Take], list[Problem]]:
    if take.seconds <= MAX_WHOLE_SECONDS:
        return [take], []

    def piece(start: int, length: int) -> Take:
        name, digest = f"{take.id}@{start // take.rate}", cache_key(take.digest, start, length)
        path, seconds = cache.path("pieces", ".flac", digest), length / take.rate
        return replace(
            take, id=name, path=path, digest=digest, seconds=seconds, start=start / take.rate
        )

    listing = cache.path("cuts", ".json", CUTTING_VERSION, take.digest)
    plan = json.loads(listing.read_bytes()) if listing.exists() else []
    if not (plan and all(piece(start, length).path.exists() for start, length, _ in plan)):
        plan = []
        for start, samples, rate in cut_recording(take.path):
            plan.append((start, len(samples), speech_level(samples, rate)))
            peak = max(float(np.abs(samples).max()), 1e-6)
            write_audio(piece(start, len(samples)).path, samples * (MAX_PEAK / peak), rate)
        with replacing(listing) as draft:
            draft.write_text(json.dumps(plan), "utf-8", newline="\n")
    if not plan:
        return [], [Problem(take.id, "the audio is silent", "silent")]
    lowest = MIN_PIECE_LEVEL * np.percentile([level for *_, level in plan], 90)
    pieces = [(piece(start, length), level >= lowest) for start, length, level in plan]
    reason = "this stretch is far quieter than the file's speech"
    quiet = [Problem(each.id, reason, "silent") for each, is_loud in pieces if not is_loud]
    return [each for each, is_loud in pieces if is_loud], quiet


def gather_untranscribed(
    folders: Sequence[Path],
    first_source: int,
    used: Sequence[Take],
    cache: StageCache,
    language: str,
) -> tuple[list[Take], list[Problem]]:
    """Takes with no words. None repeats the audio or the id of another, or of one in `used`."""
    owners, names = {take.digest: take.id for take in used}, {take.id for take in used}
    takes: list[Take] = []
    problems: list[Problem] = []
    for source, folder in enumerate(folders, first_source):
        corpus = list_audio(folder, language)
        problems += corpus.problems
        for recording in track(corpus.recordings, f"reading {folder.resolve().name}"):
            name, whole = recording.id, read_take(recording, source, MAX_FILE_SECONDS)
            if isinstance(whole, Take) and whole.digest in owners:
                reason = f"the same audio is in use as {owners[whole.digest]}"
                whole = Problem(name, reason, "copy")
            if isinstance(whole, Problem):
                problems.append(whole)
                continue
            try:
                pieces, quiet = _cut(whole, cache)
            except AudioError as error:
                problems.append(Problem(name, str(error), "unreadable"))
                continue
            owners[whole.digest] = name
            problems += quiet
            for piece in pieces:
                unique = piece.id
                while unique in names:
                    unique = f"{source + 1}:{unique}"
                names.add(unique)
                takes.append(replace(piece, id=unique))
    return takes, problems
