"""The corpus stage: every usable recording, with its words and a digest of its content."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hybrid_tts.corpus.layouts import load_corpus
from hybrid_tts.corpus.types import Problem
from hybrid_tts.dsp.audio import audio_info
from hybrid_tts.errors import AudioError, CorpusError, TextError
from hybrid_tts.system.files import file_digest
from hybrid_tts.system.progress import track
from hybrid_tts.text.english.frontend import FrontEnd
from hybrid_tts.text.utterance import Utterance

MAX_TAKE_SECONDS = 120  # aligning takes memory in proportion to seconds times phones
MAX_TRANSCRIPT_CHARACTERS = 3000  # characters
MIN_RECORDINGS, MIN_SECONDS = 2, 5
NAMED_PROBLEMS = 3


@dataclass(frozen=True)
class Take:
    id: str  # unique among all the corpora of a build
    source: int  # which corpus it came from
    path: Path
    digest: str
    seconds: float
    rate: int
    text: str
    utterance: Utterance
    start: float = 0.0  # seconds into the user's file, for a piece that was cut from it


def _left_out(problems: Sequence[Problem]) -> str:
    named = [f"{problem.id}: {problem.reason}" for problem in problems[-NAMED_PROBLEMS:]]
    if len(problems) > NAMED_PROBLEMS:
        named.append(f"and {len(problems) - NAMED_PROBLEMS} more")
    return f" (left out: {' | '.join(named)})" if named else ""


def require_some(kept: Sequence[object], problems: Sequence[Problem]) -> None:
    if not kept:
        raise CorpusError(f"none of the recordings can be used{_left_out(problems)}")


def require_enough(takes: Sequence[Take], problems: Sequence[Problem]) -> None:
    require_some(takes, problems)
    seconds = sum(take.seconds for take in takes)
    fewest = MIN_RECORDINGS if takes[0].text else 1
    if len(takes) < fewest or seconds < MIN_SECONDS:
        raise CorpusError(
            f"too little can be used: {seconds:.1f} s in {len(takes)} of the recordings"
            f"{_left_out(problems)}; a voice needs at least {MIN_SECONDS} s in {fewest} or more"
        )


def without_duplicates(takes: Sequence[Take]) -> tuple[list[Take], list[Problem]]:
    """Keep the first of the takes that have the same audio and the same text."""
    first: dict[tuple[str, str], Take] = {}
    problems = []
    for take in takes:
        if (kept := first.setdefault((take.digest, take.text), take)) is not take:
            problems.append(Problem(take.id, f"the same audio is in use as {kept.id}"))
    return list(first.values()), problems


def read_header(path: Path, longest: float) -> tuple[float, int]:
    """A file's seconds and rate, if it lasts no more than `longest` seconds."""
    seconds, rate = audio_info(path)
    if seconds > longest:
        raise AudioError(f"it lasts {seconds:.0f} s, past the limit of {longest:g} s; cut it up")
    return seconds, rate


def gather_takes(corpora: Sequence[Path]) -> tuple[list[Take], list[Problem]]:
    if not corpora:
        raise CorpusError("no corpus was given; name a folder of recordings")
    loaded = [load_corpus(path) for path in corpora]
    uses = Counter(recording.id for corpus in loaded for recording in corpus.recordings)
    problems = [problem for corpus in loaded for problem in corpus.problems]
    front_end, takes = FrontEnd(), []
    for source, corpus in enumerate(loaded):
        for recording in track(corpus.recordings, f"reading {corpus.path.resolve().name}"):
            name = recording.id if uses[recording.id] == 1 else f"{source + 1}:{recording.id}"
            try:
                seconds, rate = read_header(recording.path, MAX_TAKE_SECONDS)
                if len(recording.text) > MAX_TRANSCRIPT_CHARACTERS:
                    raise TextError(
                        f"its transcript has {len(recording.text)} characters, past the limit of "
                        f"{MAX_TRANSCRIPT_CHARACTERS}; cut the recording up"
                    )
                utterance = front_end.transcript(recording.text)
                digest = file_digest(recording.path)
            except (AudioError, TextError, OSError) as error:
                problems.append(Problem(name, str(error)))
            else:
                takes.append(
                    Take(
                        name,
                        source,
                        recording.path.absolute(),
                        digest,
                        seconds,
                        rate,
                        recording.text,
                        utterance,
                    )
                )
    require_some(takes, problems)
    return takes, problems
