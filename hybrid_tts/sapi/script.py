"""SAPI's fragments as one text, so that a sentence keeps its melody however it was cut up.

Fragments that differ in nothing are plain text, read as `say` reads it. Otherwise they become SSML.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from hybrid_tts.sapi.protocol import Action, Fragment
from hybrid_tts.speak.delivery import RANGES, Delivery
from hybrid_tts.text.markup.element import RANGES as MARKUP_RANGES
from hybrid_tts.text.markup.ssml import lone_character

_SPOKEN = (Action.SPEAK, Action.PRONOUNCE, Action.SPELL)
_MAX_STEPS = 20  # of rate: the request's ten and a fragment's ten
_BREAK = '<break time="40ms"/>'  # parts two words, so that a silence can go between them
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_NOT_FOR_XML = re.compile(r"([&<>\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|\n[^\S\n]*\n)")


class Script(Struct, frozen=True):
    text: str
    is_ssml: bool
    spans: np.ndarray  # (characters, 2): where each lies in the caller's text, in UTF-16 units
    asides: tuple[tuple[int, Fragment], ...]  # bookmarks and silences, by their place in `text`
    base: Fragment  # the rate, pitch and volume that any markup is relative to

    def delivery(self, rate: int) -> Delivery:
        """`rate` is the request's, in steps."""
        speed = _within(_speed(rate + self.base.rate), RANGES["rate"])
        return Delivery(speed, _semitones(self.base), _gain(self.base))

    def source(self, start: int, end: int) -> tuple[int, int]:
        """The position and length in the caller's text of a span of `text`."""
        first = int(self.spans[min(start, len(self.spans) - 1), 0])
        return first, int(self.spans[start:end, 1].max(initial=first)) - first


def _within(value: float, limits: tuple[float, float]) -> float:
    return min(max(value, limits[0]), limits[1])


def _speed(steps: int) -> float:
    return 3 ** (_within(steps, (-_MAX_STEPS, _MAX_STEPS)) / 10)


def _semitones(fragment: Fragment) -> float:
    return _within(fragment.pitch / 2, RANGES["pitch"])


def _gain(fragment: Fragment) -> float:
    return _within(fragment.volume / 100, (0, 1))


def _units(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def _is_punctuation(character: str) -> bool:
    return unicodedata.category(character).startswith("P")


def _is_heard(fragment: Fragment) -> bool:
    return fragment.action in _SPOKEN and bool(fragment.text.strip())


def _with_punctuation_spelled(fragment: Fragment) -> Iterator[Fragment]:
    text, offset = fragment.text, fragment.offset

    def is_named(at: int) -> bool:
        is_inside_word = text[at] in "'’" and text[max(at - 1, 0) : at + 2 : 2].isalpha()
        return _is_punctuation(text[at]) and not (is_inside_word and 0 < at < len(text) - 1)

    for named, places in groupby(range(len(text)), is_named):
        part = "".join(text[at] for at in places)
        action = Action.SPELL if named else fragment.action
        yield replace(fragment, text=part, action=action, offset=offset)
        offset += _units(part)


class _Writer:
    def __init__(self) -> None:
        self.parts: list[str] = []
        self.spans = [np.zeros((0, 2), np.int64)]
        self.length = 0
        self.offset = 0  # in the caller's text
        self.last = " "  # of the caller's characters

    def write(self, text: str, source: str = "") -> None:
        """`text` stands for `source`, which is next in the caller's text."""
        end = self.offset + _units(source)
        if text == source:
            widths = 1 + (np.frombuffer(text.encode("utf-32-le"), "<u4") > 0xFFFF)
            ends = self.offset + np.cumsum(widths)
            self.spans.append(np.column_stack([ends - widths, ends]))
        else:
            self.spans.append(np.tile([self.offset, end], (len(text), 1)))
        self.parts.append(text)
        self.length += len(text)
        self.offset, self.last = end, source[-1:] or self.last

    def write_escaped(self, text: str) -> None:
        for index, part in enumerate(_NOT_FOR_XML.split(text)):
            escaped = _ESCAPES.get(part, "<p/>" if part.endswith("\n") else " ")
            self.write(escaped if index % 2 else part, part)

    def move_to(self, fragment: Fragment) -> None:
        """A tag parts two words, but not a word from its punctuation."""
        is_open = self.last.isspace() or unicodedata.category(self.last) in ("Ps", "Pi", "Sc")
        first = fragment.text[0]
        is_closing = first.isspace() or unicodedata.category(first) in ("Pe", "Pf", "Po")
        if fragment.offset != self.offset and not (is_open or is_closing):
            self.write(" ")
        self.offset = fragment.offset


def _tags(fragment: Fragment, base: Fragment) -> list[str]:
    """Each element to put it in, with its attributes."""
    prosody = ""
    if fragment.rate != base.rate:
        prosody += f' rate="{_within(_speed(fragment.rate - base.rate), MARKUP_RANGES["rate"]):f}"'
    if fragment.pitch != base.pitch:
        prosody += f' pitch="{_semitones(fragment):+f}st"'
    if fragment.volume != base.volume:
        prosody += f' volume="{100 * _gain(fragment) - 100:+f}%"'
    return (
        [f"prosody{prosody}"] * bool(prosody)
        + ["emphasis"] * (fragment.emphasis > 0)
        + ['say-as interpret-as="characters"'] * (fragment.action == Action.SPELL)
    )


def _base(heard: list[Fragment]) -> Fragment:
    """What the fragments share. Markup can speed up more than it can slow down."""
    pitches, volumes = {each.pitch for each in heard}, {each.volume for each in heard}
    return Fragment(
        rate=min((each.rate for each in heard), default=0),
        pitch=pitches.pop() if len(pitches) == 1 else 0,
        volume=volumes.pop() if len(volumes) == 1 else 100,
    )


def _written(fragments: list[Fragment], base: Fragment, *, is_ssml: bool) -> Script | None:
    """None if it takes SSML, and that was not allowed."""
    writer, asides, needs_break = _Writer(), [], False
    for fragment in fragments:
        if fragment.action in (Action.BOOKMARK, Action.SILENCE):
            asides.append((writer.length, fragment))
            needs_break |= fragment.action == Action.SILENCE and fragment.silence > 0
        elif fragment.action in _SPOKEN and fragment.text:
            tags = _tags(fragment, base) if _is_heard(fragment) else []
            breaks = needs_break and _is_heard(fragment) and writer.length > 0
            if (tags or breaks) and not is_ssml:
                return None
            writer.move_to(fragment)
            writer.write(_BREAK * breaks + "".join(f"<{tag}>" for tag in tags))
            if is_ssml:
                writer.write_escaped(fragment.text)
            else:
                writer.write(fragment.text, fragment.text)
            writer.write("".join(f"</{tag.split()[0]}>" for tag in reversed(tags)))
            needs_break &= not _is_heard(fragment)
    return Script("".join(writer.parts), is_ssml, np.concatenate(writer.spans), tuple(asides), base)


def make_script(
    given: Iterable[Fragment],
    *,
    names_punctuation: bool = False,
    is_banked: Callable[[str], object] = lambda text: False,
) -> Script:
    """A lone character is named, as a screen reader expects, unless it is a banked message."""
    fragments: list[Fragment] = []
    for fragment in given:
        is_split = names_punctuation and fragment.action == Action.SPEAK
        fragments += _with_punctuation_spelled(fragment) if is_split else [fragment]
    heard = list(filter(_is_heard, fragments))
    if len(heard) == 1 and lone_character(heard[0].text) and not is_banked(heard[0].text):
        composed = unicodedata.normalize("NFC", heard[0].text)
        spelled = replace(heard[0], text=composed, action=Action.SPELL)
        fragments = [spelled if each is heard[0] else each for each in fragments]
    base = _base(heard)
    script = _written(fragments, base, is_ssml=False) or _written(fragments, base, is_ssml=True)
    assert script is not None
    return script
