"""Markup in plain text: Markdown's blocks and inline marks, and a terminal's colour codes."""

import re
from collections.abc import Iterator

COLOUR_CODE = re.compile(r"\x1b\[[0-9;?]{0,40}[A-Za-z]|\x1b\][^\x07\x1b]{0,999}(?:\x07|\x1b\\)")
# Marks that are not read: emphasis, code, escapes, footnotes, and a link's brackets and target.
INLINE_MARK = (
    r"\[\^\w{1,30}\]|`++|~~++|(?<!\d)\*\*++|\*\*++(?!\d)|\\(?=[*_#\[\]$.()])"
    r"|!?\[(?=[^\[\]]{0,300}+\](?:\(|\[(?!\d+\])))"
    r"|\](?:\(data:[^()]*+\)"
    r"|\((?:[^()\s]|\([^()\s]{0,99}+\)){0,999}+(?: \"[^\"]{0,99}+\")?\)|\[(?!\d+\])\w{0,30}\])"
)
# A fenced block or a code span, inside which other markup is literal text.
CODE = r"(?P<code>```(?s:.*?)(?:```|\Z)|`[^`\r\n]{1,300}+`)"


_LINE = re.compile(r"([^\r\n\f\x85\u2029]*+)(\r\n|.|\Z)", re.DOTALL)
_OPENING = re.compile(
    r"[\s\ufeff]*+(?:>(?![=\d])\s*+)*+(?:"
    r"(?P<fence>(?:`{3,}+|~{3,}+) ?[\w+#-]*+\s*+\Z)|(?P<blank>[-=*_|:\s]*+\Z)"
    r"|(?P<line>#{1,6}\s|\|)|(?P<item>[-*+•◦▪‣●]\s++(?:\[[ xX]\])?|(?=\d\d?[.)]\s)))?"
)


def paragraphs(text: str) -> Iterator[tuple[int, int]]:
    """The span of each, less its opening markup. A heading, item, row or line of code is one."""
    start: int | None = None
    end = 0
    in_code = in_item = False
    for line in _LINE.finditer(text):
        opening = _OPENING.match(text, *line.span(1))
        assert opening
        kind = opening.lastgroup
        leaves_item = in_item and text[line.start() : line.start() + 1].isupper()
        if start is not None and (kind or leaves_item):
            yield start, end
            start = None
        if kind == "fence":
            in_code = not in_code
        if kind in ("fence", "blank"):
            continue
        if start is None:
            start, in_item = opening.end(), kind == "item"
        end = line.end(1)
        if in_code or kind == "line" or line[2] in ("\f", "\u2029"):
            yield start, end
            start = None
    if start is not None:
        yield start, end
