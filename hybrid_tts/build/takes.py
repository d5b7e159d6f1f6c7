"""The corpus stage: every usable recording, with its words and a digest of its content."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hybrid_tts.corpus.layouts import load_corpus
from hybrid_tts.corpus.types import Problem
from hybrid_tts.dsp.audio import audio_info
from hybrid_tts.errors import AudioError, CorpusError, TextError
from hybrid_tts.files import file_digest
from hybrid_tts.progress import track
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.utterance import Utterance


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


def require_some(kept: Sequence[object], problems: Sequence[Problem]) -> None:
    if not kept:
        example = f" ({problems[-1].id}: {problems[-1].reason})" if problems else ""
        raise CorpusError(f"none of the recordings can be used{example}")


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
                seconds, rate = audio_info(recording.path)
                utterance = front_end.transcript(recording.text)
                digest = file_digest(recording.path)
            except (AudioError, TextError, OSError) as error:
                problems.append(Problem(name, str(error)))
            else:
                takes.append(
                    Take(
                        name,
                        source,
                        recording.path,
                        digest,
                        seconds,
                        rate,
                        recording.text,
                        utterance,
                    )
                )
    require_some(takes, problems)
    return takes, problems
