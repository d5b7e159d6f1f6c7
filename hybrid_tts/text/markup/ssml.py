"""SSML to annotated text.

The markup is parsed inside an element of ours. That makes <speak> optional, and leaves no place
where a DTD is allowed, so no entity can be declared.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from xml.parsers import expat

from msgspec.structs import replace

from hybrid_tts.errors import TextError
from hybrid_tts.text.annotated import PLACEHOLDER, AnnotatedText, Event, Override, Token
from hybrid_tts.text.markup.element import (
    EMPHASES,
    RANGES,
    STRENGTHS,
    Element,
    break_seconds,
    prosody_value,
)
from hybrid_tts.text.offsets import MappedText, Span
from hybrid_tts.text.utterance import Prosody
from hybrid_tts.text.warnings import warn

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
_UNSPOKEN = ("metadata", "meta", "desc")
_CENSORED = ("expletive", "bleep")
_MAX_WARNINGS = 20

# A language's reading of a <say-as> or <phoneme> and its content: text to normalise, or
# finished tokens. It raises KeyError or ValueError for an element that it cannot use.
ElementReader = Callable[[Element, str], str | tuple[Token, ...]]


class _Reader:
    def __init__(self, markup: str, read_element: ElementReader) -> None:
        self._markup, self._read_element = markup, read_element
        self._annotated = AnnotatedText(MappedText(), events=[Event(0, prosody=Prosody())])
        self._text = self._annotated.mapped
        self._open: list[Element] = []
        self._warned: set[str] = set()
        self._unspoken: Element | None = None  # the open element whose content is skipped
        self._is_azure = "mstts" in markup  # the name of Azure's namespace
        self._after_tag = False
        self._placeholder_end = -1
        # An element that replaces its content, and that content so far.
        self._replacing: Element | None = None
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

    def read(self) -> AnnotatedText:
        try:
            self._parser.Parse(self._bytes, True)
        except expat.ExpatError as error:
            raise self._malformed(error) from None
        return self._annotated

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
            warn("SSML, line %d: %s.", self._parser.CurrentLineNumber, message)

    @contextmanager
    def _warning_if_invalid(self, element: Element, name: str) -> Iterator[None]:
        try:
            yield
        except (KeyError, ValueError):
            value = element.attributes.get(name, "")[:40]
            self._warn(f"ignored {name}={value!r}, which this <{element.name}> cannot use")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, outer = tag.rpartition(":")[2], self._open[-1].prosody if self._open else Prosody()
        element = Element(name, attributes, outer, self._parser.CurrentLineNumber, self._position())
        self._after_tag = True
        is_censored = name == "say-as" and element.keyword("interpret-as") in _CENSORED
        if self._unspoken or name in _UNSPOKEN or is_censored:
            if is_censored and not self._unspoken:
                self._pause(STRENGTHS["medium"])
            self._unspoken = self._unspoken or element
            self._open.append(element)
            return
        if name not in _ATTRIBUTES:
            self._warn(f"<{tag[:40]}> is not supported; its text is spoken")
        for key in attributes:
            if key not in _ATTRIBUTES.get(name, (key,)) and ":" not in key and key != "xmlns":
                self._warn(f"ignored the attribute {key[:40]} of <{name}>")
        if name in ("prosody", "emphasis"):
            element = replace(element, prosody=self._prosody(element))
            self._annotated.events.append(Event(self._text.length, prosody=element.prosody))
        elif name == "mark":
            with self._warning_if_invalid(element, "name"):
                self._annotated.events.append(Event(self._text.length, mark=attributes["name"]))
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
        if self._unspoken:
            self._unspoken = None if element is self._unspoken else self._unspoken
        elif element is self._replacing:
            self._replacing = None
            self._replace(element)
        elif element.name in ("prosody", "emphasis"):
            self._annotated.events.append(Event(self._text.length, prosody=self._open[-1].prosody))
        elif element.name in ("p", "s") and not self._replacing:
            self._boundary(element.name)

    def _data(self, text: str) -> None:
        if self._unspoken:
            return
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
        follows_placeholder = self._text.length == self._placeholder_end
        is_plural = re.match(r"s\b", text) and not follows_placeholder
        splits_words = self._after_tag and is_same_kind and not is_plural
        if splits_words or (follows_placeholder and text[:1].isalnum()):
            self._separate("\t")  # a space could be taken for a thousands separator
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
        self._annotated.events.append(Event(self._text.length, ends=name))
        if self._text.last_character != "\n":
            self._separate("\n\n")

    def _break(self, element: Element) -> None:
        seconds = STRENGTHS["medium"]
        with self._warning_if_invalid(element, "strength"):
            seconds = STRENGTHS[element.keyword("strength", "medium")]
        if "time" in element.attributes:
            with self._warning_if_invalid(element, "time"):
                seconds = break_seconds(element.keyword("time"))
        self._pause(seconds)

    def _pause(self, seconds: float) -> None:
        self._annotated.events.append(Event(self._text.length, seconds=seconds))
        # The comma keeps the numbers either side of a break from being read as one.
        self._separate(", " if seconds and self._text.ends_in_digit else " ")

    def _prosody(self, element: Element) -> Prosody:
        values = dict(vars(element.prosody))
        if element.name == "emphasis":
            with self._warning_if_invalid(element, "level"):
                change = EMPHASES[element.keyword("level", "moderate")]
                values["rate"] *= change.rate
                values["pitch"] += change.pitch
                values["volume"] *= change.volume
        for name, (low, high) in RANGES.items():
            if element.name == "prosody" and name in element.attributes:
                with self._warning_if_invalid(element, name):
                    values[name] = prosody_value(
                        name, element.keyword(name), values[name], is_azure=self._is_azure
                    )
            if not low <= values[name] <= high:
                self._warn(f"kept {name} between {low:g} and {high:g}")
                values[name] = min(max(values[name], low), high)
        return Prosody(**values)

    def _replace(self, element: Element) -> None:
        written = "".join(text for text, _ in self._content)
        spans = [span for text, span in self._content if text.strip()]
        span = (spans[0][0], spans[-1][1]) if spans else (element.start, self._position())
        with self._warning_if_invalid(element, _ATTRIBUTES[element.name][0]):
            is_alias = element.name == "sub"
            spoken = (
                element.attributes["alias"] if is_alias else self._read_element(element, written)
            )
            if isinstance(spoken, tuple):
                self._override(spoken, span)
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

    def _override(self, tokens: tuple[Token, ...], span: Span) -> None:
        if tokens:
            self._separate(" ")
            start = self._text.length
            self._text.substitute(PLACEHOLDER.title(), span)
            self._placeholder_end = self._text.length
            self._annotated.overrides.append(Override((start, self._text.length), tokens))


def lone_character(text: str) -> str | None:
    """SSML that names the text's one visible character; None if it has more, or none."""
    character = unicodedata.normalize("NFC", text.strip()).rstrip("\ufe0e\ufe0f")  # emoji styles
    if len(character) != 1 or not character.isprintable():
        return None
    return f'<say-as interpret-as="characters">&#{ord(character)};</say-as>'


def read_ssml(markup: str, read_element: ElementReader) -> AnnotatedText:
    """Raises TextError, naming the line, if the markup is not well-formed."""
    return _Reader(markup, read_element).read()
