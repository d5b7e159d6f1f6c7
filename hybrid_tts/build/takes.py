"""The corpus stage: every usable recording, with its words and a digest of its content."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hybrid_tts.audio.files import audio_info
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.corpus.types import Corpus, Problem, Recording
from hybrid_tts.build.lexicons import gather_lexicon
from hybrid_tts.errors import AudioError, CorpusError, TextError
from hybrid_tts.system.files import file_digest
from hybrid_tts.system.progress import track
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.identification import require_language
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, load_language
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import Utterance
from hybrid_tts.voice import Lexicon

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
    is_cleaned: bool = False  # `path` is a copy with less echo and noise, and the same timing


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
            problems.append(Problem(take.id, f"the same audio is in use as {kept.id}", "copy"))
    return list(first.values()), problems


def read_take(recording: Recording, source: int, max_seconds: float) -> Take | Problem:
    """A take with no words yet, from the file's header and digest."""
    name, text = recording.id, recording.text
    try:
        seconds, rate = audio_info(recording.path)
        if seconds > max_seconds:
            reason = f"it lasts {seconds:.0f} s, past the limit of {max_seconds:g} s; cut it up"
            return Problem(name, reason, "too_long")
        digest = file_digest(recording.path)
    except (AudioError, OSError) as error:
        return Problem(name, str(error), "unreadable")
    return Take(name, source, recording.path.absolute(), digest, seconds, rate, text, Utterance(()))


def _with_words(take: Take, front_end: FrontEnd) -> Take | Problem:
    if len(take.text) > MAX_TRANSCRIPT_CHARACTERS:
        reason = (
            f"its transcript has {len(take.text)} characters, past the limit of "
            f"{MAX_TRANSCRIPT_CHARACTERS}; cut the recording up"
        )
        return Problem(take.id, reason, "too_long")
    try:
        return replace(take, utterance=front_end.transcript(take.text))
    except TextError as error:
        return Problem(take.id, str(error), "bad_transcript")


def read_takes(corpora: Sequence[Corpus], front_end: FrontEnd) -> tuple[list[Take], list[Problem]]:
    for corpus in corpora:
        require_language((recording.text for recording in corpus.recordings), front_end.language)
    uses = Counter(recording.id for corpus in corpora for recording in corpus.recordings)
    problems = [problem for corpus in corpora for problem in corpus.problems]
    takes = []
    for source, corpus in enumerate(corpora):
        for recording in track(corpus.recordings, f"reading {corpus.path.resolve().name}"):
            name = recording.id if uses[recording.id] == 1 else f"{source + 1}:{recording.id}"
            take = read_take(replace(recording, id=name), source, MAX_TAKE_SECONDS)
            take = take if isinstance(take, Problem) else _with_words(take, front_end)
            if isinstance(take, Problem):
                problems.append(take)
            else:
                takes.append(take)
    return takes, problems


def phones_of(takes: Sequence[Take], language: str) -> PhoneSet:
    return load_language(language).phone_set(take.utterance for take in takes)


def gather_takes(
    corpus: Path,
    lexicon: Lexicon | None = None,
    language: str = DEFAULT_LANGUAGE,
    phone_set: PhoneSet | None = None,
) -> tuple[list[Take], list[Problem]]:
    loaded = load_corpus(corpus, language)
    entries = gather_lexicon([loaded.lexicon, lexicon], language)
    takes, problems = read_takes([loaded], FrontEnd(entries, language, phone_set))
    require_some(takes, problems)
    return takes, problems
