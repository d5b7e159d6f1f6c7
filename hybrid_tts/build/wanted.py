"""The people stage: keep the takes of the one person whose voice is wanted."""

from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from hybrid_tts.build.corpus.types import CHOSEN_SPEAKER, Problem, Recording
from hybrid_tts.build.people import (
    MIN_SECONDS,
    Heard,
    People,
    Person,
    compare,
    find_people,
    hear_takes,
    whispered,
)
from hybrid_tts.build.problems import printable
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take, read_take
from hybrid_tts.errors import AudioError, CorpusError, SettingsError
from hybrid_tts.settings.build import AnalysisSettings, Settings

MAX_CLIP_SECONDS = 600
CLIP_LIKENESS = 0.89  # under SAME_PERSON, as a clip may be years old
LEAD = 1.5  # times the takes, or the seconds, of anyone else
_OUTWEIGHED = 2  # times the seconds, which undoes a lead in takes
_EXAMPLES, _DESCRIBED = 2, 5


class NoLeadError(CorpusError):
    """Several people speak, and nothing says who is wanted."""


class Kept(Struct, frozen=True):
    takes: list[Take]
    untranscribed: list[Take]
    problems: list[Problem]
    note: str = ""  # who was kept, where there was a choice


def hear_clip(clip: Path, cache: StageCache) -> Heard:
    take = read_take(Recording(clip.name, clip, ""), 0, MAX_CLIP_SECONDS)
    if isinstance(take, Problem):
        raise AudioError(f"the speaker's clip cannot be used: {take.reason}")
    heard = hear_takes([take], cache)
    if not heard or heard[0].seconds < MIN_SECONDS:
        raise AudioError(f"{clip} holds too little speech; give 5 seconds or more of the speaker")
    return heard[0]


def hear_wanted(
    clip: Path | None, corpora: Sequence[Path], settings: AnalysisSettings, cache: StageCache
) -> Heard | None:
    """The clip, or else the person who was chosen by ear in a studio's folder."""
    if not settings.one_speaker:
        if clip:
            raise SettingsError("analysis.one_speaker=false keeps everyone; leave out --speaker")
        return None
    clip = clip or next(filter(Path.is_file, (each / CHOSEN_SPEAKER for each in corpora)), None)
    return hear_clip(clip, cache) if clip else None


def check_clip(clip: Path, settings: Settings) -> None:
    hear_wanted(clip, [], settings.analysis, StageCache(settings.compute))


def _examples(person: Person) -> str:
    return printable(" and ".join(take.id for take in person.takes[:_EXAMPLES]))


def _described(persons: Sequence[Person]) -> str:
    described = [
        f"speaker {number} has {len(each.takes)} ({each.seconds:.0f} s), such as {_examples(each)}"
        for number, each in enumerate(persons[:_DESCRIBED], 1)
    ]
    return "; ".join(described + ["and others have fewer"] * (len(persons) > _DESCRIBED))


def _leads(person: Person, other: Person) -> bool:
    takes, seconds = len(person.takes) / len(other.takes), person.seconds / other.seconds
    return (takes >= LEAD and seconds > 1 / _OUTWEIGHED) or (seconds >= LEAD and takes > 1 / LEAD)


def _main(persons: Sequence[Person]) -> Person:
    for person in persons:
        if all(other is person or _leads(person, other) for other in persons):
            return person
    raise NoLeadError(
        f"the takes are of {len(persons)} people, and no one has clearly the most: "
        f"{_described(persons)}. Name a clip of the one who is wanted with --speaker; "
        "if they are one person, --set analysis.one_speaker=false"
    )


def in_clip(persons: Sequence[Person], clip: Heard, cache: StageCache) -> Person | None:
    scores = [max(compare(group, [clip], cache) for group in each.groups) for each in persons]
    best = max(scores, default=0)
    return persons[scores.index(best)] if best >= CLIP_LIKENESS else None


def _choose(persons: Sequence[Person], clip: Heard | None, cache: StageCache) -> Person:
    if clip is None:
        return _main(persons)
    if person := in_clip(persons, clip, cache):
        return person
    raise CorpusError(
        f"{clip.take.path} sounds like no one in the takes, of which {_described(persons)}. "
        "Give --speaker a clip in which only the wanted person speaks, or one of their takes"
    )


def _others(people: People, wanted: Person | None) -> dict[str, Problem]:
    """By the take's id."""
    others = [take for person in people.found if person is not wanted for take in person.takes]
    causes = (
        (others, "it sounds like another person", "other_speaker"),
        (people.strays, "it sounds like another person, or is an odd take", "other_speaker"),
        (people.mixed, "another person seems to speak in a part of it", "two_speakers"),
    )
    return {t.id: Problem(t.id, reason, kind) for takes, reason, kind in causes for t in takes}


def _note(people: People, wanted: Person, clip: Heard | None) -> str:
    if len(people.found) == 1 and not people.mixed:
        return ""
    who = f"the one in {printable(clip.take.id)}" if clip else "the one who speaks most"
    remedy = "" if clip else " To choose another, name a clip of them with --speaker."
    return f"More than one person speaks. Kept {who}, as in {_examples(wanted)}.{remedy}"


def _one_speaker(
    heard: Sequence[Heard], extra: Sequence[Heard], clip: Heard | None, cache: StageCache
) -> tuple[list[Problem], str]:
    """The corpora are judged alone, so that more audio does not change what is trained on."""
    people = find_people(heard or extra, cache)
    if not people.found:  # if anyone speaks, no one does so alone
        return list(_others(people, None).values()), ""
    wanted = _choose(people.found, clip, cache)
    problems, note = _others(people, wanted), _note(people, wanted, clip)
    if heard and extra:
        people, own = find_people([*heard, *extra], cache), {take.id for take in wanted.takes}
        shares = {each: sum(take.id in own for take in each.takes) for each in people.found}
        others = _others(people, max(shares, key=shares.__getitem__, default=None))
        problems |= {each.take.id: others[each.take.id] for each in extra if each.take.id in others}
    return list(problems.values()), note


def keep_speaker(
    takes: Sequence[Take],
    untranscribed: Sequence[Take],
    clip: Heard | None,
    settings: AnalysisSettings,
    cache: StageCache,
) -> Kept:
    """Takes that are silent or cannot be read are kept, for the survey to report."""
    problems: list[Problem] = []
    note = ""
    if settings.one_speaker or settings.drop_odd:
        heard, extra = hear_takes(takes, cache), hear_takes(untranscribed, cache)
        # A whisper tells little of who is speaking.
        whispers = set(whispered([*heard, *extra], heard or extra))
        if settings.one_speaker:
            voiced = [[each for each in part if each not in whispers] for part in (heard, extra)]
            problems, note = _one_speaker(voiced[0], voiced[1], clip, cache)
        if settings.drop_odd:
            reason = "it is whispered or has little voice, unlike the others"
            problems += [Problem(each.take.id, reason, "whispered") for each in whispers]
    gone = {problem.id for problem in problems}
    return Kept(
        [take for take in takes if take.id not in gone],
        [take for take in untranscribed if take.id not in gone],
        sorted(problems, key=lambda problem: problem.id),
        note,
    )
