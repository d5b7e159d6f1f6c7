"""SRT and WebVTT, which differ only in their trimmings."""

import re
from collections import Counter
from html import unescape

from hybrid_tts.documents.document import Block, Chapter, Document, DocumentError

MAX_SECONDS = 24 * 3600
_TIME = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:[.,]\d{1,3})?"
TIMING = re.compile(rf"(?m)^[ \t]*({_TIME})[ \t]*-->[ \t]*({_TIME}).*$")
_STYLING = re.compile(r"(?s)<rt>.{0,200}?</rt>|</?[a-zA-Z\d][^<>]{0,200}>|\{\\[^{}]{0,200}\}")
_SOUND = re.compile(r"\[[^\[\]]{0,200}\]|^\([^()]{0,200}\)$")
_NEXT_NUMBER = re.compile(r"\n[ \t]*\d+[ \t]*\n\Z")


def _seconds(written: str) -> float:
    fields = reversed(written.replace(",", ".").split(":"))
    return sum(float(field) * 60.0**power for power, field in enumerate(fields))


def read_subtitles(text: str) -> Document:
    timings, cues, left_out = list(TIMING.finditer(text)), [], Counter[str]()
    for timing, following in zip(timings, [*timings[1:], None], strict=False):
        body = text[timing.end() : following.start() if following else len(text)]
        first, *rest = re.split(r"\n[ \t]*\n", body, maxsplit=1)
        written = first if rest or not following else _NEXT_NUMBER.sub("", first)
        written = re.sub(r"(?m)^\s*(?:[-–]|>>)\s*(?=\D)|♪", "", unescape(_STYLING.sub("", written)))
        spoken, sounds = _SOUND.subn("", " ".join(written.split()))
        left_out["description of a sound"] += sounds
        times = _seconds(timing[1]), _seconds(timing[2])
        if max(times) > MAX_SECONDS:
            raise DocumentError(f"has a subtitle at {timing[1]}, past the limit of 24 hours")
        if spoken.strip():
            cues.append(Block(spoken.strip(), times=times))
    if (broken := len(re.findall(r"\d[ \t]*-->", text)) - len(timings)) > 0:
        left_out["subtitle whose times cannot be read"] = broken
    cues.sort(key=lambda cue: (cue.times or (0, 0))[0])
    return Document((Chapter("Subtitles", tuple(cues)),) * bool(cues), left_out=left_out)
