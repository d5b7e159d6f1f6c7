"""RTF. striprtf gives its text, so what the structure needs is first written into the text."""

import re
from collections import Counter

from striprtf.striprtf import rtf_to_text

from hybrid_tts.documents.document import (
    CODE_STYLE,
    MAX_NESTING,
    MONOSPACED,
    Block,
    Document,
    DocumentError,
    IsWord,
    by_headings,
    looks_like_code,
    too_deep,
    with_drop_capitals,
)

# Private characters.
_HEADING, _CELL, _CODE, _TYPED = "\ue000", "\ue001", "\ue002", "\ue003"
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_EDITS = (
    (r"\\outlinelevel([0-8])(?!\d) ?", rf"\\pard {_HEADING}\1"),
    (r"\\cell(?![a-z]) ?", _CELL),
    (r"\\line(?![a-z]) ?", "{ }"),
    (r"\\fldinst(?![a-z])", r"\\comment"),  # or a link's address would be read
    (r"\{\\(?:listtext|pntext)(?![a-z])", "{"),
)
_DEFINITION = re.compile(r"\{\\([sf])(\d{1,5})(?:\s*\\\w+-?\d*|\{[^{}]*\})*+ ?([^{};\\]{1,60});\}")
_PARAGRAPH_FORMAT = re.compile(r"\\pard(?:\s*\\\w+-?\d*)*+ ?")
_LEFT_OUT = {"footnote": "footnote", "pict": "picture"}


def _check_nesting(source: str) -> None:
    depth = 0
    for brace in _BRACE.finditer(source):
        if (depth := depth + (brace[0] == "{") - (brace[0] == "}")) > MAX_NESTING:
            raise too_deep()
    if depth > 0:
        raise DocumentError("is an RTF file that is cut short; save it again")


def _marked_by_style(source: str) -> str:
    """With a mark after each paragraph's format, if its style or font tells what it is."""
    marks = {}
    for kind, number, name in _DEFINITION.findall(source):
        if kind == "f":
            marks[f"f{number}"] = _TYPED if MONOSPACED.search(name) else ""
        elif heading := re.fullmatch(r"(?i)heading ([1-9])", name):
            marks[f"s{number}"] = f"{_HEADING}{int(heading[1]) - 1}"
        elif CODE_STYLE.fullmatch(name):
            marks[f"s{number}"] = _CODE

    def marked(match: re.Match[str]) -> str:
        found = "".join(marks.get(word, "") for word in re.findall(r"\w+", match[0]))
        return match[0] + (f"{{{found}}}" if found else "")

    return _PARAGRAPH_FORMAT.sub(marked, source)


def _plain(source: str, encoding: str) -> str:
    try:
        text: str = rtf_to_text(source, encoding, errors="replace")
    except (LookupError, ValueError, OverflowError) as error:
        raise DocumentError("is a damaged RTF file; save it again") from error
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _decoded(content: bytes) -> str:
    """Bytes past ASCII belong to the code page, unless an editor has put UTF-8 in."""
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return re.sub(rb"[\x80-\xff]", lambda byte: b"\\'%02x" % byte[0][0], content).decode()


def read_rtf(content: bytes, is_word: IsWord) -> Document:
    page = re.search(rb"\\ansicpg(\d{3,5})", content[:1024])
    encoding = f"cp{page[1].decode()}" if page and page[1] != b"10000" else "cp1252"
    source = _decoded(content)
    _check_nesting(source)
    left_out = Counter(
        {kind: len(re.findall(rf"\\{word}\b", source)) for word, kind in _LEFT_OUT.items()}
    )
    title, author = (
        _plain(f"{{{field[1]}}}", encoding) if field else ""
        for field in (
            re.search(rf"\{{\\{key} ([^{{}}]{{0,999}})\}}", source) for key in ("title", "author")
        )
    )
    source = _marked_by_style(source)
    for pattern, replacement in _EDITS:
        source = re.sub(pattern, replacement, source)
    blocks = []
    for line in re.sub(rf"\s*{_CELL}", _CELL, _plain(source, encoding)).split("\n"):
        level = re.search(rf"{_HEADING}(\d)", line)
        plain = re.sub(rf"{_HEADING}\d|{_TYPED}", "", line)
        cells = (" ".join(cell.split()) for cell in plain.split(_CELL))
        if _CODE in line or (_TYPED in line and looks_like_code(plain)):
            left_out["code block"] += 1
        elif text := ", ".join(filter(None, cells)):
            blocks.append(Block(text, int(level[1]) + 1 if level else 0))
    chapters = by_headings(list(with_drop_capitals(blocks, is_word)))
    return Document(chapters, title, author, left_out=left_out)
