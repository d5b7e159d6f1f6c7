"""SSML to a script.

The markup is parsed inside an element of ours. That makes <speak> optional, and leaves no place
where a DTD is allowed, so no entity can be declared.
"""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from xml.parsers import expat

from hybrid_tts.errors import TextError
from hybrid_tts.text.english import say_as
from hybrid_tts.text.english.notation import read_arpabet, read_ipa
from hybrid_tts.text.markup.ssml_values import (
    EMPHASES,
    RANGES,
    STRENGTHS,
    break_seconds,
    prosody_value,
)
from hybrid_tts.text.script import STAND_IN, Cue, Event, Script, Settled, Span, cue_with_phones
from hybrid_tts.text.utterance import Prosody

logger = logging.getLogger(__name__)

_OPENING, _CLOSING = b"<hybrid-tts>", b"</hybrid-tts>"
_DECLARATION = re.compile(r"\ufeff?(?:\s*<\?xml\s[^<>]*\?>)?")
_DTD = re.compile(r"<!(?:DOCTYPE|ENTITY)", re.IGNORECASE)
_WORDS = re.compile(r"(\s+)|\S+(?: \S+)*")
_ATTRIBUTES = {
    "hybrid-tts": (), "speak": ("version",), "p": (), "s": (), "break": ("time", "strength"),
    "prosody": tuple(RANGES), "emphasis": ("level",), "mark": ("name",), "sub": ("alias",),
    "phoneme": ("ph", "alphabet"), "say-as": ("interpret-as", "format", "detail"),
}  # fmt: skip
_REPLACING = ("say-as", "sub", "phoneme")
_MAX_WARNINGS = 20


@dataclass(frozen=True)
class _Element:
    name: str
    attributes: dict[str, str]
    prosody: Prosody
    line: int
    start: int

    def keyword(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default).strip().lower()


class _Reader:
    def __init__(self, markup: str) -> None:
        self._markup = markup
        self._script = Script(events=[Event(0, prosody=Prosody())])
        self._text = self._script.rewrite
        self._open: list[_Element] = []
        self._warned: set[str] = set()
        self._after_tag = False
        self._stand_in_end = -1
        # An element that replaces its content, and that content so far.
        self._replacing: _Element | None = None
        self._content: list[tuple[str, Span]] = []
        declaration = _DECLARATION.match(markup)
        prolog = re.sub(r"[^\r\n]", " ", declaration[0]) if declaration else ""
        body = (prolog + markup[len(prolog) :]).encode(errors="surrogatepass")
        self._bytes = _OPENING + body + _CLOSING
        self._byte, self._character = 0, -len(_OPENING)
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._data

    def read(self) -> Script:
        try:
            self._parser.Parse(self._bytes, True)
        except expat.ExpatError as error:
            raise self._malformed(error) from None
        return self._script

    def _malformed(self, error: expat.ExpatError) -> TextError:
        where, cause = f"SSML, line {error.lineno}", expat.ErrorString(error.code)
        at = self._parser.ErrorByteIndex
        if _DTD.search(self._bytes[max(at - 2, 0) : at + 9].decode(errors="replace")):
            return TextError(f"{where}: a DTD or entity declaration is not allowed; remove it.")
        if cause == expat.errors.XML_ERROR_TAG_MISMATCH and len(self._open) > 1:
            name, line = self._open[-1].name[:40], self._open[-1].line
            return TextError(f"{where}: the <{name}> of line {line} is not closed; add </{name}>.")
        return TextError(
            f"{where}: {cause}; close each tag, quote each value, and write & as &amp; and "
            "< as &lt;."
        )

    def _position(self) -> int:
        """The parser's place in the markup, in characters."""
        byte = self._parser.CurrentByteIndex
        self._character += len(self._bytes[self._byte : byte].decode())
        self._byte = byte
        return self._character

    def _warn(self, message: str) -> None:
        if message not in self._warned and len(self._warned) < _MAX_WARNINGS:
            self._warned.add(message)
            logger.warning("SSML, line %d: %s.", self._parser.CurrentLineNumber, message)

    @contextmanager
    def _trying(self, element: _Element, name: str) -> Iterator[None]:
        try:
            yield
        except (KeyError, ValueError):
            value = element.attributes.get(name, "")[:40]
            self._warn(f"ignored {name}={value!r}, which this <{element.name}> cannot use")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, outer = tag.rpartition(":")[2], self._open[-1].prosody if self._open else Prosody()
        element = _Element(
            name, attributes, outer, self._parser.CurrentLineNumber, self._position()
        )
        self._after_tag = True
        if name not in _ATTRIBUTES:
            self._warn(f"<{tag[:40]}> is not supported; its text is spoken")
        for key in attributes:
            if key not in _ATTRIBUTES.get(name, (key,)) and ":" not in key and key != "xmlns":
                self._warn(f"ignored the attribute {key[:40]} of <{name}>")
        if name in ("prosody", "emphasis"):
            element = replace(element, prosody=self._prosody(element))
            self._script.events.append(Event(self._text.length, prosody=element.prosody))
        elif name == "mark":
            with self._trying(element, "name"):
                self._script.events.append(Event(self._text.length, mark=attributes["name"]))
        elif self._replacing and name in _ATTRIBUTES:
            self._warn(f"ignored <{name}> inside <{self._replacing.name}>")
        elif name in _REPLACING:
            self._replacing, self._content = element, []
        elif name == "break":
            self._break(element)
        elif name in ("p", "s"):
            self._boundary(name)
        self._open.append(element)

    def _end(self, _tag: str) -> None:
        element = self._open.pop()
        self._after_tag = True
        if element is self._replacing:
            self._replacing = None
            self._replace(element)
        elif element.name in ("prosody", "emphasis"):
            self._script.events.append(Event(self._text.length, prosody=self._open[-1].prosody))
        elif element.name in ("p", "s") and not self._replacing:
            self._boundary(element.name)

    def _data(self, text: str) -> None:
        start = self._position()
        is_reference = len(text) == 1 and self._markup[start] == "&"
        semicolon = self._markup.find(";", start, start + 12) if is_reference else -1
        span = (start, semicolon + 1 if semicolon > 0 else start + len(text))
        if self._replacing:
            self._content.append((text, span))
        else:
            self._write(text, span, is_copy=span[1] - start == len(text))

    def _write(self, text: str, span: Span, *, is_copy: bool) -> None:
        """Layout means nothing in XML, so each run of white space becomes one space."""
        last = self._text.last_character
        is_same_kind = (last + text[:1]).isalpha() or (last + text[:1]).isdigit()
        follows_stand_in = self._text.length == self._stand_in_end
        is_plural = re.match(r"s\b", text) and not follows_stand_in
        splits_words = self._after_tag and is_same_kind and not is_plural
        if splits_words or (follows_stand_in and text[:1].isalnum()):
            self._separate(" ")
        self._after_tag = False
        for match in _WORDS.finditer(text):
            if match[1]:
                self._separate(" ")
            elif is_copy:
                self._text.copy(match[0], span[0] + match.start())
            else:
                self._text.substitute(match[0], span)

    def _separate(self, separator: str) -> None:
        last = self._text.last_character
        if last and not (separator == " " and last.isspace()):
            end = self._text.source_span((0, self._text.length))[1]
            self._text.substitute(separator, (end, end))

    def _boundary(self, name: str) -> None:
        self._script.events.append(Event(self._text.length, ends=name))
        if self._text.last_character != "\n":
            self._separate("\n\n")

    def _break(self, element: _Element) -> None:
        seconds = STRENGTHS["medium"]
        with self._trying(element, "strength"):
            seconds = STRENGTHS[element.keyword("strength", "medium")]
        if "time" in element.attributes:
            with self._trying(element, "time"):
                seconds = break_seconds(element.keyword("time"))
        self._script.events.append(Event(self._text.length, seconds=seconds))
        # The comma keeps the numbers either side of a break from being read as one.
        self._separate(", " if seconds and self._text.ends_in_digit else " ")

    def _prosody(self, element: _Element) -> Prosody:
        values = dict(vars(element.prosody))
        if element.name == "emphasis":
            with self._trying(element, "level"):
                change = EMPHASES[element.keyword("level", "moderate")]
                values["rate"] *= change.rate
                values["pitch"] += change.pitch
                values["volume"] *= change.volume
        for name, (low, high) in RANGES.items():
            if element.name == "prosody" and name in element.attributes:
                with self._trying(element, name):
                    values[name] = prosody_value(name, element.keyword(name), values[name])
            if not low <= values[name] <= high:
                self._warn(f"kept {name} between {low:g} and {high:g}")
                values[name] = min(max(values[name], low), high)
        return Prosody(**values)

    def _replace(self, element: _Element) -> None:
        written = "".join(text for text, _ in self._content)
        spans = [span for text, span in self._content if text.strip()]
        span = (spans[0][0], spans[-1][1]) if spans else (element.start, self._position())
        needed = _ATTRIBUTES[element.name][0]
        with self._trying(element, needed):
            spoken = _replacement(element, element.attributes[needed], written)
            if isinstance(spoken, tuple):
                self._settle(spoken, span)
            elif spoken == written:
                self._write_content()
            else:
                if self._text.last_character.isalnum() or written[:1].isspace():
                    self._separate(" ")
                self._write(spoken.strip(), span, is_copy=False)
            if written[-1:].isspace():
                self._separate(" ")
            self._after_tag = True
            return
        self._write_content()

    def _write_content(self) -> None:
        for text, span in self._content:
            self._write(text, span, is_copy=span[1] - span[0] == len(text))
        self._after_tag = True

    def _settle(self, cues: tuple[Cue, ...], span: Span) -> None:
        if cues:
            self._separate(" ")
            start = self._text.length
            self._text.substitute(STAND_IN.title(), span)
            self._stand_in_end = self._text.length
            self._script.settled.append(Settled((start, self._text.length), cues))


def _replacement(element: _Element, value: str, written: str) -> str | tuple[Cue, ...]:
    """Text to read in place of the content, or words that need no reading."""
    if element.name == "sub":
        return value
    if element.name == "say-as":
        kind = value.strip().lower().removeprefix("vxml:")
        if kind in say_as.SPELLED:
            return say_as.spell(written)
        return say_as.reading(kind, element.keyword("format"), written)
    alphabet = element.keyword("alphabet")
    if "arpabet" in alphabet or (not alphabet and value.isascii() and " " in value.strip()):
        return (cue_with_phones(written, read_arpabet(value)),)
    if alphabet not in ("", "ipa"):
        raise ValueError(alphabet)
    return (cue_with_phones(written, read_ipa(value)),)


def read_ssml(markup: str) -> Script:
    """Raises TextError, naming the line, if the markup is not well-formed."""
    return _Reader(markup).read()
