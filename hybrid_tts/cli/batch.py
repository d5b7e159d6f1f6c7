"""`say --batch`: this process speaks, and workers join in where there is enough text."""

import os
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from hybrid_tts.cli.batch_workers import Line, Request, Spoken, Workers
from hybrid_tts.synthesis.voice import Voice
from hybrid_tts.system.files import make_folder
from hybrid_tts.system.progress import track
from hybrid_tts.textio.id_lists import read_batch

CHARACTERS_PER_PROCESS = 1000  # about what is spoken in the time that a worker takes to start
CHARACTERS_PER_TASK = 120  # enough to hide the cost of handing it over


def say_batch(request: Request, out_dir: Path, jobs: int | None) -> None:
    lines = read_batch(request.batch)
    voice = Voice.load(request.voice)
    make_folder(out_dir)
    with closing(_speak_all(voice, request, lines, process_count(lines, jobs))) as results:
        # Only this process writes, so a worker can be stopped at any moment.
        for name, speech in track(results, f"Speaking into {out_dir}", len(lines)):
            speech.save(out_dir / f"{name}.wav", request.sample_rate)


def process_count(lines: Sequence[Line], jobs: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    worthwhile = sum(len(text) for _, text in lines) // CHARACTERS_PER_PROCESS
    return max(1, min(jobs or cores or 1, worthwhile, len(lines)))


def _portions(lines: Sequence[Line]) -> Iterator[list[Line]]:
    portion: list[Line] = []
    for line in lines:
        portion.append(line)
        if sum(len(text) for _, text in portion) >= CHARACTERS_PER_TASK:
            yield portion
            portion = []
    if portion:
        yield portion


def _speak_all(
    voice: Voice, request: Request, lines: Sequence[Line], processes: int
) -> Generator[Spoken, None, None]:
    """Every line's speech, in the order in which it is finished."""
    if processes > 1:
        # Makes any missing table, and refuses bad settings, once and before the workers start.
        next(voice.stream("Ah.", request.mode, **request.options))
    waiting = deque(_portions(lines))
    due = len(lines)
    with Workers(request, waiting, processes - 1) as workers:
        while due:
            try:
                portion = waiting.popleft()
            except IndexError:
                portion = []
            for line in portion:
                yield request.speak(voice, line)
                due -= 1
            for spoken in workers.finished(wait=not portion):
                yield spoken
                due -= 1
