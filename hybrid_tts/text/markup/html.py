"""HTML in plain text: its tags, comments and entities, told from other uses of < and &.

html.parser is not used, as it takes `List<int>` and `a <b and c> d` for tags.
"""

import re
from collections.abc import Iterator
from html import entities, unescape

from hybrid_tts.text.markup.markdown import CODE
from hybrid_tts.text.markup.scripts import linear_mathml, scripted
from hybrid_tts.text.offsets import Edit

_BLOCKS = """address article aside blockquote body br caption center dd details div dl dt fieldset
    figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hr html legend li main nav ol option
    p pre section summary table tbody tfoot thead title tr ul"""
BLOCK_TAGS = frozenset(_BLOCKS.split())
_INLINE = "a abbr b cite del em font i ins kbd mark q s samp small span strong sub sup tt u var wbr"
_REPLACEMENTS = (
    dict.fromkeys(BLOCK_TAGS, "\n\n")
    | dict.fromkeys(_INLINE.split(), "")
    | {"td": " ", "th": " ", "code": ""}
)
# Tags that often have no closing tag, and whose names are not words.
_UNPAIRED = re.compile(r"br|hr|wbr|p|li|[uod]l|d[dt]|t[rdh]|h[1-6]|div|html")
_ATTRIBUTES = (
    r"""(?:\s++[\w:@.-]++(?:\s*+=\s*+(?:"[^"<]*+"|'[^'<]*+'|[^\s"'<>=]+?(?=\s|/?>)))?){0,50}+"""
)
_MARKUP = (  # compiled only for text that needs it
    rf"(?=[`<&~^])(?:{CODE}|(?P<entity>&(?:[A-Za-z]\w{{1,31}}|#\d{{1,7}}|#[xX][\da-fA-F]{{1,6}});)"
    r"|(?P<hidden><!--|<(?i:script|style)(?:\s[^<>]*+)?>)"
    r"|<(?:!(?i:doctype)|\?xml)\s[^<>]*+>"
    r"|<(?P<script>su[pb])>(?P<index>[^<>]{1,30}+)</(?P=script)>"
    r"|(?<=[A-Za-z)])~(?P<low>\d{1,3})~(?!~)"  # Pandoc's H~2~O and 10^3^
    r"|(?<=\w)\^(?P<high>[-−+]?\d{1,3})\^(?![\w(^])"
    r"|(?P<math><math(?:\s[^<>]*+)?>(?:[^<]++|<(?!/?math\b))*+</math>)"
    rf"|<(?P<closes>/)?(?P<name>[A-Za-z][\w:-]*+)(?P<attributes>{_ATTRIBUTES})\s*+(?P<empty>/)?>)"
)
_CLOSING_TAG = re.compile(r"</([A-Za-z][\w:-]*+)\s*+>")
_HIDING = re.compile(r"""\shidden(?:=|\s*+\Z|\s++[\w-]++=)|display: ?none|visibility: ?hidden""")
_NEXT_CELL = re.compile(r"\s*+<t[dh][\s>]")


def _hides(match: re.Match[str]) -> bool:
    if match["closes"] or match["empty"] or match["name"] not in _REPLACEMENTS:
        return False
    return bool(_HIDING.search(match["attributes"]))


def _hidden_end(match: re.Match[str]) -> int | None:
    """Where the element that the tag opens ends."""
    depth, name = 1, re.escape(match["name"])
    for tag in re.compile(rf"<(/?){name}(?:\s[^<>]*+)?>").finditer(match.string, match.end()):
        if not (depth := depth + (-1 if tag[1] else 1)):
            return tag.end()
    return None


def _is_tag(match: re.Match[str], closed: set[str]) -> bool:
    name, text = match["name"], match.string
    if match["closes"] or match["empty"] or name in closed:
        return True
    before, after = (
        text[max(match.start() - 1, 0) : match.start()],
        text[match.end() : match.end() + 9],
    )
    is_known = name.lower() in _REPLACEMENTS
    if match["attributes"]:
        return bool(re.search("=[\"']" if before.isalnum() else "=", match["attributes"]))
    if re.match(r" (?:tag|element)", after):
        return False
    if _UNPAIRED.fullmatch(name.lower()) and not (name == "P" and before.isalnum()):
        return True
    # Its closing tag may be in a later passage.
    return is_known and not before.isalnum() and bool(re.match(r"[\w<\"“]", after))


def html_edits(text: str) -> Iterator[Edit]:
    """Blocks become paragraph breaks, entities their characters, and the rest nothing."""
    if not any(mark in text for mark in "<&~^"):
        return
    closed = set(_CLOSING_TAG.findall(text))
    unclosed: set[str] = set()  # saves searching again for an end that is not there
    markup, position = re.compile(_MARKUP), 0
    while match := markup.search(text, position):
        position = match.end()
        if match["entity"]:
            if match[0][1] == "#" or match[0][1:] in entities.html5:
                yield match.span(), unescape(match[0])
        elif match["hidden"]:
            pattern = "-->" if match[0] == "<!--" else r"(?i)</(?:script|style)\s*+>"
            if end := pattern not in unclosed and re.compile(pattern).search(text, position):
                position = end.end()
                yield (match.start(), position), ""
            else:
                unclosed.add(pattern)
        elif match["script"]:
            before = text[max(match.start() - 2, 0) : match.start()]
            yield match.span(), scripted(match["script"], unescape(match["index"]), before)
        elif index := match["low"] or match["high"]:
            yield match.span(), scripted("sub" if match["low"] else "sup", index, "")
        elif match["math"]:
            yield match.span(), linear_mathml(match[0])
        elif (name := match["name"]) in closed and name not in unclosed and _hides(match):
            if end_of_element := _hidden_end(match):
                position = end_of_element
            else:
                unclosed.add(name)
            yield (match.start(), position), ""
        elif match["closes"] and _NEXT_CELL.match(text, position):
            yield match.span(), ","
        elif match["name"]:
            if _is_tag(match, closed):
                joins_words = (text[match.start() - 1] + text[position : position + 1]).isalnum()
                yield match.span(), _REPLACEMENTS.get(match["name"].lower(), " " * joins_words)
        elif not match["code"]:
            yield match.span(), ""
