"""Plain text and Markdown.

The front end reads their inline marks, so their text stays as it is.
"""

import logging
import re
from collections import Counter
from contextlib import suppress
from html import escape
from importlib.util import find_spec
from itertools import accumulate, pairwise
from typing import Any

from hybrid_tts.documents.document import (
    MAX_NESTING,
    STRUCK,
    Block,
    Document,
    by_headings,
    looks_like_heading,
    too_deep,
)
from hybrid_tts.documents.verse import blank, is_verse, without_line_numbers
from hybrid_tts.text.markup.html import html_edits
from hybrid_tts.text.markup.markdown import paragraphs
from hybrid_tts.text.offsets import MappedText
from hybrid_tts.text.roman import roman_value

log = logging.getLogger(__name__)

_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n|\Z)")
_FRONT_MATTER = re.compile(
    r"---[ \t]*\r?\n(?=\w[\w -]*:)(.{0,10000}?)\n(?:---|\.\.\.)[ \t]*(?=\r?\n|\Z)", re.S
)
_FOOTNOTE = re.compile(r"(?m)^\[\^[\w-]{1,30}\]:.*(?:\n(?:[ \t\r]*\n[ \t]+)?[^\r\n\[#].*)*+")
_EMBEDDED = re.compile(
    r"data:[\w/+.;=-]{1,99};base64,[A-Za-z\d+/=%]*+(?:\r?\n[A-Za-z\d+/=]{40,}+)*+"
)
_IMAGE = re.compile(
    r"!\[(?:[^\[\]]|\[[^\[\]]*+\])*+\](?:\((?:[^()]++|\([^()]*+\))*+\)|\[[^\[\]]{0,99}+\])"
    r"|!\[\[[^\[\]]*+\]\]"
    rf"|<img\s[^<>]*+>|{_EMBEDDED.pattern}"
)
_LONE_NUMERAL = re.compile(r"([IVXLC]{1,9})(?:\.?|(\.) (?=\W?[A-Z])[^\r\n.]{1,70}+\.?)\s*+")
_VERSE = re.compile(r" ?(?:text|txt|plain|verse|poem|poetry|lyrics)? ?")
_FENCE = re.compile(r"(?:```|~~~).*")
_NOT_SPOKEN = re.compile(r"(?m)\{[#.][\w .#=\"-]{1,99}\}|^:::.*")


def _blanked(pattern: re.Pattern[str], text: str) -> tuple[str, int]:
    return pattern.subn(lambda match: blank(match[0]), text)


def _without_long_markup(text: str) -> str:
    """Comments, and markup that spans or fills lines, which could not be read a line at a time."""
    pieces, position = [], 0
    for (start, end), replacement in html_edits(text):
        fills_line = text[start - 1 : start] in ("", "\n") and text[end : end + 1] in "\r\n"
        if fills_line and replacement == "\n\n":
            pieces += [text[position:start], blank(text[start:end])]
            position = end
        elif "\n" in (markup := text[start:end]) or markup.startswith("<!--"):
            pieces += [text[position:start], (replacement + blank(markup)[len(replacement) :])]
            position = end
    return "".join(pieces) + text[position:]


def _with_chapter_numbers(text: str) -> tuple[str, set[int]]:
    """Roman numerals that count up, alone or before a title, become digits.

    The places of those lines are returned too.
    """
    found = [
        (roman_value(match[1]), match)
        for start, end in paragraphs(text)
        if (match := _LONE_NUMERAL.fullmatch(text, start, end))
    ]
    counting = {
        match.start(): (str(value), match)
        for pair in pairwise(found)
        if pair[1][0] == pair[0][0] + 1
        for value, match in pair
    }
    pieces, position, grown, places = [], 0, 0, set()
    for digits, match in counting.values():
        end = match.end(2) if match[2] else match.end()
        label = (digits + (match[2] or "")).ljust(end - match.start())
        pieces += [text[position : match.start()], label]
        places.add(match.start() + grown)
        position, grown = end, grown + len(label) - (end - match.start())
    return "".join(pieces) + text[position:], places


def read_plain(text: str) -> Document:
    left_out = Counter[str]()
    text, left_out["embedded file"] = _blanked(_EMBEDDED, text)
    text, left_out["line number"] = without_line_numbers(text)
    text, numbered = _with_chapter_numbers(text)
    spans = list(paragraphs(text))
    if any(looks_like_heading(text[start:end]) for start, end in spans):
        numbered = set()
    blocks = [Block(text[start:end], int(start in numbered)) for start, end in spans]
    return Document(by_headings(blocks), left_out=left_out, source=text)


def _metadata(front_matter: str) -> dict[str, str]:
    import yaml

    with suppress(yaml.YAMLError, RecursionError):
        if isinstance(fields := yaml.load(front_matter, yaml.BaseLoader), dict):
            values = {key: fields.get(key, "") for key in ("title", "author")}
            lists = {
                key: each if isinstance(each, list) else [each] for key, each in values.items()
            }
            return {
                k: ", ".join(x for x in each if isinstance(x, str)) for k, each in lists.items()
            }
    return {}


def _title_lines(front_matter: str, about: dict[str, str]) -> str:
    """Blank but for the title and the author, each with a full stop at the next line's start."""
    kept = list(blank(front_matter))
    for key, value in about.items():
        pattern = rf"(?m)^{key}:[ \t\"']*({re.escape(value)})[ \t\"'\r]*\n"
        if value and (found := re.search(pattern, front_matter)):
            kept[found.start(1) : found.end(1)], kept[found.end()] = value, "."
    return "".join(kept)


def _block_tokens(text: str) -> list[Any]:
    from markdown_it import MarkdownIt

    class Parser(MarkdownIt):
        def validateLink(self, url: str) -> bool:  # no link is followed
            return True

        def normalizeLink(self, url: str) -> str:
            return url

    # The parser drops the rest of the file at its limit of nesting, without a word.
    parser = Parser("commonmark", {"maxNesting": MAX_NESTING + 2, "inline_definitions": True})
    tokens = parser.enable("table").disable("inline").parse(text)
    if any(token.level > MAX_NESTING for token in tokens):
        raise too_deep()
    return [token for token in tokens if token.map]


def _renumber(tokens: list[Any], lines: list[str]) -> None:
    """A list whose items all have one number is shown counting up from it."""
    lists: dict[int, list[Any]] = {}  # the open one at each level
    numbered = []
    for token in tokens:
        if token.type == "ordered_list_open":
            lists[token.level + 1] = []
            numbered.append(lists[token.level + 1])
        elif token.type == "list_item_open" and token.info:
            lists[token.level].append(token)
    for items in numbered:
        if len({item.info for item in items}) == 1:
            for number, item in enumerate(items, int(items[0].info)):
                row = item.map[0]
                lines[row] = lines[row].replace(item.info, str(number), 1)


def _as_shown(text: str, left_out: Counter[str]) -> str:
    """With the text blanked that its HTML hides, and with the labels of its HTML lists."""
    edits = list(html_edits(text))
    if not any(text[start] == "<" for (start, _), _ in edits):
        return text
    if not (find_spec("selectolax") and find_spec("tinycss2")):
        log.warning("Without the documents extra, HTML's style sheets and list labels are ignored.")
        return text
    from hybrid_tts.documents.html import shown_pieces

    cuts = [0, *(cut for span, _ in edits for cut in span), len(text)]
    pieces = [text[start:end] for start, end in pairwise(cuts)]  # text and markup by turns
    shown = shown_pieces([x if i % 2 else escape(x) for i, x in enumerate(pieces)], left_out)
    for index, piece in enumerate(pieces):
        if index % 2 and not edits[index // 2][1].strip():
            continue  # a tag stays, so that its partner is still known for one
        if index not in shown:
            pieces[index] = blank(piece)
        elif words := piece.lstrip():
            pieces[index] = piece.removesuffix(words) + shown[index] + words
    return "".join(pieces)


def read_markdown(text: str) -> Document:
    text = re.sub(r"\r(?!\n)", "\n", text)
    left_out, about, head = Counter[str](), {}, ""
    if front := _FRONT_MATTER.match(text):
        about, text = _metadata(front[1]), text[front.end() :]
        head = _title_lines(front[0], about)
    text, left_out["footnote"] = _blanked(_FOOTNOTE, text)
    lines, tokens = _LINE.findall(text), _block_tokens(text)
    _renumber(tokens, lines)
    spoken = []
    for token in tokens:
        rows = slice(*token.map)
        if token.type in ("paragraph_open", "heading_open", "tr_open", "html_block") or (
            token.type == "code_block" and is_verse(token.content)
        ):
            spoken.append(token)
        elif token.type == "fence" and _VERSE.fullmatch(token.info) and is_verse(token.content):
            lines[rows] = (_blanked(_FENCE, line)[0] for line in lines[rows])
            spoken.append(token)
        elif token.type in ("fence", "code_block", "definition"):
            lines[rows] = map(blank, lines[rows])
            left_out["code block"] += token.type != "definition"
    # Only now, since the spaces left by a picture would make the rest of its line a code block.
    text, left_out["picture"] = _blanked(_IMAGE, "".join(lines))
    text = _as_shown(text, left_out)
    left_out[STRUCK] += bool(re.search(r"~~[^\s~][^~\n]{0,999}+~~", text))
    starts = [0, *accumulate(map(len, _LINE.findall(text)))]
    text = _without_long_markup(text)
    text, left_out["line number"] = without_line_numbers(_blanked(_NOT_SPOKEN, text)[0])
    blocks = [Block(value) for value in about.values() if value]
    for token in spoken:
        written = text[starts[token.map[0]] : starts[token.map[1]]].strip()
        if MappedText(written).edited(html_edits(written)).text.strip():
            blocks.append(Block(written, int(token.tag[1]) if token.type == "heading_open" else 0))
    title, author = about.get("title", ""), about.get("author", "")
    return Document(by_headings(blocks), title, author, left_out=left_out, source=head + text)
