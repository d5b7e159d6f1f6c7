"""The words of a text, sorted by the line that each is on."""

import logging
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable

from hybrid_tts.text.markup.spans import outside_markup
from hybrid_tts.text.utterance import NoWordsError, Utterance, Word

log = logging.getLogger(__name__)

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
                log.warning("Line %d has nothing to speak.", bisect_right(starts, start))
    return lines
