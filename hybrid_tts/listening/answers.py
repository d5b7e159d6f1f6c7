"""What counts as an answer. A screen's answer has one value for each of its clips."""

from collections.abc import Sequence
from typing import Any

from hybrid_tts.listening.store import Clip
from hybrid_tts.listening.study import Study

MAX_CHARACTERS = 1000


def _are_integers(values: Sequence[Any], low: int, high: int) -> bool:
    return all(type(value) is int and low <= value <= high for value in values)


def answer_error(study: Study, clips: Sequence[Clip], values: Any) -> str | None:
    """Why `values` is no answer to this screen, or None if it is one."""
    if not isinstance(values, list) or len(values) != len(clips):
        return f"values must be a list of {len(clips)}"
    first = values[0]
    match study.kind:
        case "mushra":
            valid, rule = _are_integers(values, 0, 100), "a score is a whole number from 0 to 100"
        case "mos":
            valid, rule = _are_integers(values, 1, 5), "a score is a whole number from 1 to 5"
        case "preference":
            valid, rule = (
                _are_integers(values, 0, 1) and sum(values) < 2,
                "prefer one sample at most",
            )
        case "ranking":
            valid = _are_integers(values, 1, len(clips)) and len(set(values)) == len(clips)
            rule = "give each rank once"
        case "transcription":
            valid = isinstance(first, str) and len(first) <= MAX_CHARACTERS
            valid = valid and not any(c < " " or "\ud800" <= c <= "\udfff" for c in first)
            rule = f"type one line of plain text, of {MAX_CHARACTERS} characters at most"
        case _:
            count = len(study.sentences[clips[0].sentence].timings[clips[0].system].phones)
            valid = isinstance(first, list) and _are_integers(first, 0, count - 1)
            valid, rule = valid and len(set(first)) == len(first), "mark each phone once at most"
    return None if valid else rule
