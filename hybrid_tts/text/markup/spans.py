"""Where plain text must not be cut, because HTML or LaTeX runs across the place."""

import re
from bisect import bisect_left
from collections.abc import Iterable

_OPENING = re.compile(r"<!--|<(?i:script|style)[\s>]|<[a-z]++ [\w-]++=|\$\$(?=\\|\s*\n)|\\\[\s")


def outside_markup(text: str, cuts: Iterable[int], *, may_continue: bool = False) -> list[int]:
    """The cuts that split no tag, comment, script or formula.

    If the text may continue, there is also no cut after one that is still open.
    """
    if not any(sign in text for sign in "<&$\\"):  # which spares importing the readers
        return list(cuts)
    from hybrid_tts.text.markup.html import html_edits
    from hybrid_tts.text.markup.latex import formulas

    starts, ends = [-1], [0]
    spans = [span for span, _ in html_edits(text)] + [span for span, _ in formulas(text)]
    for start, end in sorted(spans):
        starts.append(start)
        ends.append(max(end, ends[-1]))
    openings = (match.start() for match in _OPENING.finditer(text) if may_continue)
    limit = next((at for at in openings if ends[bisect_left(starts, at + 1) - 1] <= at), len(text))
    return [cut for cut in cuts if ends[bisect_left(starts, cut) - 1] <= cut <= limit]
