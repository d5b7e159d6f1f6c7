"""Where a text can be cut to be read in parts: as it arrives, or line by line."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator

from hybrid_tts.errors import TextError
from hybrid_tts.text.language import Language
from hybrid_tts.text.markup.html import html_edits
from hybrid_tts.text.markup.latex import formulas
from hybrid_tts.text.utterance import NoWordsError, Utterance, Word
from hybrid_tts.text.warnings import warn

_OPENING = re.compile(r"<!--|<(?i:script|style)[\s>]|<[a-z]++ [\w-]++=|\$\$(?=\\|\s*\n)|\\\[\s")


def outside_markup(text: str, cuts: Iterable[int], *, may_continue: bool = False) -> list[int]:
    """The cuts that split no tag, comment, script or formula.

    If the text may continue, there is also no cut after one that is still open.
    """
    starts, ends = [-1], [0]
    spans = [span for span, _ in html_edits(text)] + [span for span, _ in formulas(text)]
    for start, end in sorted(spans):
        starts.append(start)
        ends.append(max(end, ends[-1]))
    openings = (match.start() for match in _OPENING.finditer(text) if may_continue)
    limit = next((at for at in openings if ends[bisect_left(starts, at + 1) - 1] <= at), len(text))
    return [cut for cut in cuts if ends[bisect_left(starts, cut) - 1] <= cut <= limit]


_MAX_WAITING = 1 << 16  # characters
_PARAGRAPH_END = re.compile(r"\n[ \t\r]*+\n")
_SENTENCE_END = re.compile(
    r"(?:[.?!؟।۔։።]|(?P<wide>[。？！]))[\"'”’»“」)*_]{0,4}"
    r"(?=(?(wide)\s*+|\s++)(?P<next>[^a-z\s]\S{0,20}|\Z))"
)
_LIST_NUMBER = re.compile(r"(?:^|\n)\s*\d+\Z")
_CONTEXT = 40


def _ends_sentence(text: str, stop: re.Match[str], language: Language) -> bool:
    """Ask the normaliser, which knows abbreviations. A name is the likeliest thing to continue."""
    before = text[max(stop.start() - _CONTEXT, 0) : stop.start()]
    if _LIST_NUMBER.search(before):
        return False
    if stop[0][0] not in ".?!":
        return True
    head, tail = (re.sub(r"[^\w.']|_", " ", part) for part in (before, stop["next"]))
    tokens = language.read_tokens(f"{head}{stop[0][0]} {tail.strip('. ') or 'Smith'}", warns=False)
    spoken = [token for token in tokens if token.span[0] <= len(head)]
    return bool(spoken) and spoken[-1].punctuation in (".", "?", "!")


def complete_length(text: str, language: Language, *, is_idle: bool = False) -> int:
    """How much of the text can be spoken without knowing what follows."""
    length = max((end.end() for end in _PARAGRAPH_END.finditer(text)), default=0)
    if is_idle:
        length = max(text.rfind("\n"), text.rfind("\r")) + 1
        if not text[-2:-1].isdigit():  # "3." may yet become "3.5"
            text += " "
    elif length > _MAX_WAITING // 2:
        return length
    stops = reversed(list(_SENTENCE_END.finditer(text, length)))
    length = next((stop.end() for stop in stops if _ends_sentence(text, stop, language)), length)
    if length and not outside_markup(text, [length], may_continue=not is_idle):
        length = 0
    if not length and len(text) > _MAX_WAITING:
        return max(text.rfind(" "), text.rfind("\n"), 0) or len(text)
    return length


def whole_passages(pieces: Iterable[str], length_of: Callable[[str], int]) -> Iterator[str]:
    """The same text, cut only where `length_of`, such as `complete_length`, allows."""
    waiting = ""
    for piece in pieces:
        if not isinstance(piece, str):
            raise TextError(f"text must be a str or pieces of str, not {type(piece).__name__}")
        waiting += piece
        if length := length_of(waiting):
            yield waiting[:length]
            waiting = waiting[length:]
    yield waiting


_BROKEN_WORD = re.compile(r"[^\W\d]-[ \t]?\r?\n\Z")
_LINE = re.compile(r"(?!\Z)[^\r\n\x85\u2028\u2029]*+(?:\r\n|.|\Z)", re.DOTALL)


def words_by_line(
    text: str, read: Callable[[str], Iterable[Utterance]], *, ssml: bool
) -> list[list[Word]]:
    """Each line is read alone, unless markup or a hyphen joins it to the next. SSML is whole."""
    starts = [line.start() for line in _LINE.finditer(text)]
    lines: list[list[Word]] = [[] for _ in starts]
    cuts = starts[:1] if ssml else outside_markup(text, starts)
    cuts = [
        c for c in cuts if not (text[c].islower() and _BROKEN_WORD.search(text[max(c - 5, 0) : c]))
    ]
    for start, end in zip(cuts, [*cuts[1:], len(text)], strict=False):
        try:
            for word in (word for sentence in read(text[start:end]) for word in sentence.words):
                lines[bisect_right(starts, start + word.span[0]) - 1].append(word)
        except NoWordsError:
            if text[start:end].strip():
                warn("Line %d has nothing to speak.", bisect_right(starts, start))
    return lines
