"""Subtitles in SRT or WebVTT."""

import re
from collections import Counter
from dataclasses import dataclass
from html import unescape
from itertools import groupby, pairwise

from hybrid_tts.documents.document import Block, Chapter, Document, DocumentError
from hybrid_tts.text.markup.markdown import COLOUR_CODE

MAX_SECONDS = 24 * 3600
_TIME = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:[.,]\d{1,3})?"
_TIMING = re.compile(rf"(?m)^[^\S\n]*+({_TIME})[^\S\n]*+-->[^\S\n]*+({_TIME}).*$")
_BROKEN_TIMING = re.compile(r"\d[ \t]*+-->")
_WORD_TIME = re.compile(rf"<{_TIME}>")
_RUBY = re.compile(r"<rt(?:\.[^<>]*+)?>[^<]*+")
_STYLING = re.compile(rf"</?[a-zA-Z][^<>]{{0,200}}+>|<{_TIME}>|\{{(?:\\|[yYcC]:)[^{{}}]*+\}}")
_ESCAPE = re.compile(r"(?<!\b[A-Z]:)\\[Nnh]|(?i:<br ?/?>)")  # but not in C:\new
_SPEAKER_CHANGE = re.compile(r"^\s*+(?:[-–]|>>)\s*+(?=\D)|[♪♫]")
_SOUND = re.compile(r"\[[^\[\]]{0,200}+\]|^\([^()]{0,200}+\)$")
_NOT_A_CUE = re.compile(r"(?:NOTE|STYLE|REGION)(?:\s|\Z)")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff"))
_ROWS = 4  # the most that rolling captions show at once


@dataclass(frozen=True)
class _Cue:
    times: tuple[float, float]
    lines: list[list[str]]  # of words
    has_word_times: bool


def _seconds(written: str) -> float:
    fields = reversed(written.replace(",", ".").split(":"))
    return sum(float(field) * 60.0**power for power, field in enumerate(fields))


def _shown(body: str, is_vtt: bool, is_last: bool) -> str:
    """Of all between two lines of times. A blank line does not end the cue if text follows it."""
    lines = body.split("\n")[1:]
    if not is_last and len(lines) > 1:
        is_apart = len(lines) > 2 and (not lines[-3] or (len(lines) > 3 and lines[-3].isspace()))
        if lines[-2].strip().isdecimal() or (is_vtt and is_apart):
            del lines[-2]  # the next cue's number or name
    shown: list[str] = []
    for index, (is_filled, group) in enumerate(groupby(lines, lambda line: bool(line.strip()))):
        text = "\n".join(group)
        is_other = _BROKEN_TIMING.search(text) or (is_vtt and _NOT_A_CUE.match(text))
        if is_filled and not (index and is_other):
            shown.append(text)
    return "\n".join(shown)


def _repeated(before: _Cue, cue: _Cue) -> int:
    """How many of the cue's first words were the last lines on the screen just before."""
    if cue.times[0] - before.times[1] > 1:
        return 0
    words = [word for line in cue.lines for word in line]
    for rows in range(_ROWS, 0, -1):
        kept = [word for line in before.lines[-rows:] for word in line]
        if words[: len(kept)] == kept:
            return len(kept)
    return 0


def _new_words(cues: list[_Cue]) -> list[list[str]]:
    """Rolling captions show each line again as the next comes. Other repeats are meant."""
    words = [[word for line in cue.lines for word in line] for cue in cues]
    repeats = [0, *(_repeated(*pair) for pair in pairwise(cues))][: len(cues)]
    grows = sum(0 < count < len(each) for count, each in zip(repeats, words, strict=True))
    is_common = 2 * sum(map(bool, repeats)) >= len(cues) - 1
    has_rows = any(len(cue.lines) > 1 or cue.has_word_times for cue in cues)
    if not (is_common and grows >= (1 if has_rows else 2)):
        return words
    return [each[count:] for count, each in zip(repeats, words, strict=True)]


def read_subtitles(text: str) -> Document:
    text = COLOUR_CODE.sub("", text).translate(_INVISIBLE)
    timings, cues, left_out = list(_TIMING.finditer(text)), [], Counter[str]()
    is_vtt = text.lstrip().startswith("WEBVTT")
    for timing, following in zip(timings, [*timings[1:], None], strict=False):
        times = _seconds(timing[1]), _seconds(timing[2])
        if max(times) > MAX_SECONDS:
            raise DocumentError(f"has a subtitle at {timing[1]}, past the limit of 24 hours")
        body = text[timing.end() : following.start() if following else len(text)]
        written, readings = _RUBY.subn("", _shown(body, is_vtt, not following))
        left_out["ruby annotation"] += readings
        plain = _ESCAPE.sub(lambda match: " " if match[0] == r"\h" else "\n", written)
        rows = unescape(_STYLING.sub("", plain)).split("\n")
        if lines := [words for row in rows if (words := _SPEAKER_CHANGE.sub("", row).split())]:
            cues.append(_Cue(times, lines, bool(_WORD_TIME.search(written))))
    cues.sort(key=lambda cue: cue.times[0])
    blocks = []
    for cue, words in zip(cues, _new_words(cues), strict=True):
        spoken, sounds = _SOUND.subn("", " ".join(words))
        left_out["description of a sound"] += sounds
        if spoken.strip():
            blocks.append(Block(spoken.strip(), times=cue.times))
    if (broken := len(_BROKEN_TIMING.findall(text)) - len(timings)) > 0:
        left_out["subtitle whose times cannot be read"] = broken
    return Document((Chapter("Subtitles", tuple(blocks)),) * bool(blocks), left_out=left_out)
