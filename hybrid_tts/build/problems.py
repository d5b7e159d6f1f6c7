"""Recordings that were left out, as lines for a person to read."""

from collections.abc import Sequence

from hybrid_tts.build.corpus.types import Problem

MAX_LISTED = 3  # of one kind
_TITLES = {
    "missing": "lines have no audio file",
    "no_transcript": "recordings have no text",
    "bad_row": "lines cannot be read",
    "bad_transcript": "transcripts cannot be read",
    "ambiguous": "names fit more than one file or text",
    "unreadable": "files cannot be read as audio",
    "silent": "recordings are silent",
    "too_long": "recordings are too long",
    "narrow_band": "recordings lack the high frequencies of the others",
    "copy": "recordings are copies",
    "other_speaker": "recordings are of other people",
    "two_speakers": "recordings hold more than one person",
    "whispered": "recordings are whispered",
    "slurred": "recordings are slurred or slow",
    "mismatch": "recordings do not match their text",
}


def printable(line: str) -> str:
    """A file's name may hold control codes, or bytes that are not text."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)


def problem_lines(problems: Sequence[Problem], verbose: bool) -> list[str]:
    """A line for each problem; unless `verbose`, a count and examples for a kind with many."""
    kinds: dict[str, list[str]] = {}
    for problem in problems:
        kinds.setdefault(problem.kind, []).append(printable(f"  {problem.id}: {problem.reason}"))
    lines = []
    for kind, listed in sorted(kinds.items(), key=lambda pair: len(pair[1])):
        if verbose or len(listed) <= MAX_LISTED + 1:
            lines += listed
        else:
            title = _TITLES.get(kind, "cannot be used")
            lines += [f"  {len(listed)} {title} (--verbose lists all), such as:"]
            lines += [f"  {line}" for line in listed[:MAX_LISTED]]
    return lines
