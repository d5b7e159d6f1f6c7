"""Subtitles in SRT, WebVTT or SubStation Alpha."""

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
_STYLING = re.compile(
    r"(?i:</?(?:[bcipsuv]|em|strong|font|span|div|lang|ruby|r[btp]|su[bp])(?:[. ][^<>]{0,200}+)?>)"
    rf"|<{_TIME}>|\{{(?:\\|[yYcC]:)[^{{}}]*+\}}"
)
_DRAWING = re.compile(r"\\p[1-9][^{}\\]*+(?:\\[^{}\\p][^{}\\]*+|\\pos[^{}\\]*+)*+\}[^{}]*+")
_ESCAPE = re.compile(r"\\N|(?<!\b[A-Z]:)\\[nh]|(?i:<br ?/?>)")  # but not in C:\new
_EVENT = re.compile(rf"(?m)^Dialogue:[^,\n]*+,({_TIME}),({_TIME})(?:,[^,\n]*+){{6}},(.*)")
_SPEAKER_CHANGE = re.compile(r"^\s*+(?:[-–]|>>)\s*+(?=\D)|[♪♫]")
_SOUND = re.compile(r"\[[^\[\]]{0,200}+\]|^\([^()]{0,200}+\)$")
_NOT_A_CUE = re.compile(r"(?:NOTE|STYLE|REGION)(?:\s|\Z)")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u2800\u3164\ufeff"))
_UNTIMED = "subtitle whose times cannot be read"
_ROWS, _WORDS = 4, 40  # the most that rolling captions show at once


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
    if cue.times[0] - before.times[1] > 1 and len(cue.lines) < 2:
        return 0
    words = [word for line in cue.lines for word in line]
    for rows in range(_ROWS, 0, -1):
        kept = [word for line in before.lines[-rows:] for word in line]
        if words[: len(kept)] == kept:
            return len(kept)
    # Some roll by words.
    last = [word for line in before.lines for word in line][-_WORDS:]
    return next((n for n in range(len(last), 1, -1) if last[-n:] == words[:n]), 0)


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


def read_substation(text: str) -> Document:
    """Its braces hold styles and comments."""
    events = _EVENT.findall(text)
    bare = ((a, b, re.sub(r"\{[^{}\\]*+\}", "", words)) for a, b, words in events)
    document = read_subtitles("".join(f"0\n{a} --> {b}\n{words}\n\n" for a, b, words in bare))
    document.left_out[_UNTIMED] += text.count("\nDialogue:") - len(events)
    return document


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
        written, drawings = _DRAWING.subn(r"\\}", written)
        left_out["picture"] += drawings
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
        left_out[_UNTIMED] = broken
    return Document((Chapter("Subtitles", tuple(blocks)),) * bool(blocks), left_out=left_out)
