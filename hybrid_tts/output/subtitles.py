"""Subtitles: the text as it was written, cut into cues at the times of its words."""

import html
import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hybrid_tts.speak.speech import WordTiming
from hybrid_tts.text.markup.html import html_edits
from hybrid_tts.text.markup.markdown import COLOUR_CODE, INLINE_MARK
from hybrid_tts.text.offsets import Edit

LINE_CHARACTERS = 42
MAX_CHARACTERS = 68  # two lines, with room for an uneven break and a closing word
_CLOSING_CHARACTERS = 12
MAX_SECONDS = 7.0
_MIN_CLAUSE = 30  # characters
_PAUSE_SECONDS, _LONG_PAUSE_SECONDS = 0.04, 0.7
_TAG = re.compile(
    r"""<!--(?:(?!<!--).)*?-->|<!\[CDATA\[|\]\]>|<(?:[^<>"']|"[^"<]*+"|'[^'<]*+')*+>""", re.DOTALL
)
_PARTING_TAG = re.compile(r"</?(?:p|s|break)\b")
_UNSPOKEN = re.compile(
    r"""<(?P<name>metadata|desc|(?P<censored>say-as)(?=\s[^<>]*?["'](?:expletive|bleep)["']))"""
    r"(?:\s[^<>]*+)?(?<!/)>.*?(?:</(?P=name)\s*+>|\Z)",
    re.DOTALL,
)
_MARKDOWN = re.compile(
    r"(?<![^\r\n])[ \t]*+(?:#{1,6}(?=\s)|[-*+>](?=\s)|[-=*_]{3,}+|```\w*+)"
    rf"|\[\[[^\[\]]{{0,300}}+\]\](?=\))|{INLINE_MARK}"
)
_UNPRINTABLE = re.compile("[\0-\x08\x0e-\x1f\x7f\xad\u200b\ufeff\ud800-\udfff]")
_UP_TO_LAST_SPACE = re.compile(r".*[\s—]", re.DOTALL)


@dataclass(frozen=True)
class Subtitle:
    start: float
    end: float
    text: str


def _masked(text: str, edits: Iterable[Edit]) -> str:
    """With the edits padded by an unprintable character, so that offsets do not move."""
    pieces: list[str] = []
    position = 0
    for (start, end), replacement in edits:
        pieces += text[position:start], replacement.ljust(end - start, "\0")
        position = end
    return "".join(pieces) + text[position:]


def _unspoken_ssml(markup: str) -> Iterator[Edit]:
    return (
        (match.span(), "…" if match["censored"] else "") for match in _UNSPOKEN.finditer(markup)
    )


class SubtitleCutter:
    """Takes the text, and then its words in order. It keeps only what is not in a cue yet."""

    def __init__(self, *, ssml: bool) -> None:
        self._ssml = ssml
        self._text, self._base = "", 0  # the text from offset `_base` on
        self._cut = self._reached = 0  # offsets: the open cue's start, and its last word's end
        self._words: list[WordTiming] = []

    def add_text(self, text: str) -> None:
        text = _masked(text, _unspoken_ssml(text) if self._ssml else html_edits(text))
        self._text, self._base = self._text[self._cut - self._base :] + text, self._cut

    def add(self, word: WordTiming) -> Iterator[Subtitle]:
        if self._words and (cut := self._cut_before(word)) is not None:
            yield self._close(cut)
        self._words.append(word)
        self._reached = max(self._reached, word.text_end)

    def finish(self) -> Iterator[Subtitle]:
        if self._words:
            yield self._close(self._base + len(self._text))

    def _written(self, start: int, end: int) -> str:
        return self._text[start - self._base : end - self._base]

    def _readable(self, end: int) -> str:
        text = COLOUR_CODE.sub("", self._written(self._cut, end)).replace("\0", "")
        if self._ssml:
            text = html.unescape(_TAG.sub(lambda tag: " " * bool(_PARTING_TAG.match(tag[0])), text))
        else:
            text = _MARKDOWN.sub("", text)
        return " ".join(_UNPRINTABLE.sub("", text).split())

    def _cut_before(self, word: WordTiming) -> int | None:
        """Where a new cue starts, if it should. Never inside one written word, such as "$4.50"."""
        between = self._written(self._reached, word.text_start)
        is_parted = self._ssml and re.search("</?[ps]>", between)
        if self._ssml:
            between = _TAG.sub(lambda tag: " " * len(tag[0]), between)
        if not (closing := _UP_TO_LAST_SPACE.match(between)):
            return None
        length, pause = len(self._readable(word.text_end)), word.start - self._words[-1].end
        before = self._written(self._reached - 1, self._reached) + between
        ends_sentence = is_parted or re.search(r"[.?!…\r\n]", before)
        ends_clause = length > _MIN_CLAUSE and re.search("[,;:—]", before)
        # The last word of a clause is not left to flash by on its own.
        closes = re.search("[.?!,;:]", self._written(word.text_end - 1, word.text_end + 2))
        room = MAX_CHARACTERS + (_CLOSING_CHARACTERS if closes else 0)
        is_full = length > room or word.end - self._words[0].start > MAX_SECONDS
        is_break = pause > (_PAUSE_SECONDS if ends_sentence or ends_clause else _LONG_PAUSE_SECONDS)
        return self._reached + closing.end() if is_full or is_break else None

    def _close(self, cut: int) -> Subtitle:
        words = self._words
        text = self._readable(cut) or " ".join(word.text for word in words)
        self._cut, self._words = cut, []
        return Subtitle(words[0].start, words[-1].end, _wrapped(text))


def _wrapped(text: str) -> str:
    """In lines of about equal length."""
    if len(text) <= LINE_CHARACTERS:
        return text
    for width in range(min(len(text) // 2, LINE_CHARACTERS), LINE_CHARACTERS + 1):
        lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
        if len(lines) <= 2:
            break
    return "\n".join(lines)


def _times(cue: Subtitle, point: str) -> str:
    def clock(seconds: float) -> str:
        whole, thousandths = divmod(round(seconds * 1000), 1000)
        return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{thousandths:03}"

    return f"{clock(cue.start)} --> {clock(cue.end)}"


def as_vtt(cue: Subtitle) -> str:
    return f"{_times(cue, '.')}\n{html.escape(cue.text, quote=False)}\n\n"


def as_srt(cue: Subtitle, number: int) -> str:
    """SRT has no escapes, so signs that a player would obey become ones that look like them."""
    text = re.sub(r"<(?=[A-Za-z/!])", "＜", cue.text.replace("-->", "→"))
    text = re.sub(r"\{(?=\\|\w:)", "｛", text)
    return f"{number}\n{_times(cue, ',')}\n{text}\n\n"
