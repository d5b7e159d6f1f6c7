"""The lines of a PDF's text layer, with their places and sizes."""

import ctypes
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median
from typing import Any

from pypdfium2 import raw

from hybrid_tts.documents.code import MONOSPACED
from hybrid_tts.text.markup.html import SCRIPTS

CELL_GAP = "\t"
_HYPHENS = "\x02\ufffe\xad"  # how PDFium gives a hyphen at a line's end


@dataclass(frozen=True)
class Line:
    """In points, with y upward."""

    text: str
    left: float
    right: float
    y: float
    size: float
    is_monospaced: bool
    page: int


@dataclass(frozen=True, slots=True)
class _Glyph:
    letter: str
    index: int
    left: float
    right: float
    bottom: float
    size: float
    follows_space: bool


def _glyphs(page: Any) -> Iterator[_Glyph]:
    box, follows_space = raw.FS_RECTF(), False
    for index in range(raw.FPDFText_CountChars(page)):
        letter = chr(min(raw.FPDFText_GetUnicode(page, index), 0x10FFFF))
        if letter.isspace():
            follows_space = True
        elif letter != "\0" and raw.FPDFText_GetLooseCharBox(page, index, box):
            size = max(box.top - box.bottom, 0.1)
            letter = "-" if letter in _HYPHENS else letter
            yield _Glyph(letter, index, box.left, box.right, box.bottom, size, follows_space)
            follows_space = False


def _is_monospaced(page: Any, glyph: _Glyph) -> bool:
    name = ctypes.create_string_buffer(256)
    raw.FPDFText_GetFontInfo(page, glyph.index, name, len(name), None)
    return bool(MONOSPACED.search(name.value.decode("latin-1")))


def _line(page: Any, glyphs: list[_Glyph], number: int) -> Line:
    size, bottom = median(g.size for g in glyphs), median(g.bottom for g in glyphs)
    parts, right = [], glyphs[0].left
    for glyph in glyphs:
        gap = glyph.left - right
        parts.append(
            CELL_GAP if gap > 1.3 * size else " " * (glyph.follows_space and gap > size / 20)
        )
        is_raised = glyph.size < 0.85 * size and glyph.bottom > bottom + 0.2 * size
        is_mark = is_raised and (glyph.letter.isdecimal() or glyph.letter in "*†‡")
        parts.append(
            glyph.letter.replace("*", "†").translate(SCRIPTS["sup"]) if is_mark else glyph.letter
        )
        right = glyph.right
    text = "".join(parts).encode("utf-16", "surrogatepass").decode("utf-16", "replace").strip()
    is_code = all(_is_monospaced(page, glyphs[i]) for i in (0, len(glyphs) // 2, -1))
    return Line(text, glyphs[0].left, right, bottom, round(size, 1), is_code, number)


def page_lines(page: Any, number: int) -> Iterator[Line]:
    """From a text page, in the order in which its program wrote them, which is that of reading."""
    glyphs: list[_Glyph] = []
    for glyph in _glyphs(page):
        if glyphs:
            last = glyphs[-1]
            larger, smaller = max(last.size, glyph.size), min(last.size, glyph.size)
            is_level = abs(glyph.bottom - last.bottom) < 0.6 * larger and larger < 2 * smaller
            if not is_level or glyph.left < last.left - larger:
                yield _line(page, glyphs, number)
                glyphs = []
        glyphs.append(glyph)
    if glyphs:
        yield _line(page, glyphs, number)
