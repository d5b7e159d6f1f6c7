"""The lines of a PDF's page, put together from the places of its glyphs."""

import ctypes
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Any

from pypdfium2 import raw

from hybrid_tts.documents.document import MONOSPACED
from hybrid_tts.documents.pdf_unseen import remove_unseen
from hybrid_tts.documents.signs import in_font, paired
from hybrid_tts.text.markup.scripts import with_scripts

CELL_GAP = "\t"
STAMP = "stamp or note in the margin"
MAX_STAMP_LINES = 3
LONG_LINE = 30  # characters
_HYPHENS = "\x02\ufffe\xad"  # how PDFium gives a hyphen at a line's end
_COMBINING = dict(
    zip(
        "`´ˆ^˜~¯ˉ˘˙¨˚˝ˇ¸˛ˊˋ",
        "\u0300\u0301\u0302\u0302\u0303\u0303\u0304\u0304\u0306\u0307\u0308\u030a\u030b\u030c"
        "\u0327\u0328\u0301\u0300",
        strict=True,
    )
)
_DOTTED = str.maketrans("ıȷ", "ij")
_MATH_FONT = re.compile(r"(?i)math|cm(?:mi|sy|ex)|ms[ab]m|mt(?:mi|sy|ex|-?extra)|[tp]x(?:mi|sy|ex)")
_OPERATOR = re.compile(" = |[≈≠≤≥∑∏∫√∂]")
_SQUARE = 16  # points; the side of the squares in which an accent's letter is sought
_MAX_IN_SQUARE = 64
_HEIGHT = 1.15  # of a line, in ems
_MAX_SKEW = 15  # degrees
_WIDE, _VERY_WIDE = 1.3, 3  # gaps, in heights of the line


@dataclass(frozen=True)
class Line:
    """In points, with the page turned so that the line runs rightward and y upward."""

    text: str
    left: float
    right: float
    y: float
    size: float
    is_monospaced: bool
    is_equation: bool  # or a piece of one
    page: int


@dataclass(slots=True)
class _Glyph:
    letter: str
    index: int
    left: float
    right: float
    baseline: float
    size: float
    follows_space: bool
    follows_typed_space: bool  # as against one that PDFium infers

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def _font(text: Any, index: int) -> str:
    name = ctypes.create_string_buffer(256)
    raw.FPDFText_GetFontInfo(text, index, name, len(name), None)
    return name.value.decode("latin-1").rpartition("+")[2]


def _setting(text: Any, index: int) -> tuple[int | None, float]:
    """A glyph's quarter turns anticlockwise, or None if it is aslant, and its size in points."""
    raw.FPDFText_GetMatrix(text, index, matrix := raw.FS_MATRIX())
    size = raw.FPDFText_GetFontSize(text, index)
    angle = math.degrees(math.atan2(matrix.b, matrix.a)) + 180 * (size < 0)
    turns = round(angle / 90)
    is_square = abs(angle - 90 * turns) <= _MAX_SKEW
    return turns % 4 if is_square else None, abs(size) * math.hypot(matrix.c, matrix.d)


def _upright(box: Sequence[float], turns: int) -> Sequence[float]:
    """A box is its left, bottom, right and top."""
    for _ in range(turns):
        box = box[1], -box[2], box[3], -box[0]
    return box


def _glyphs(text: Any, left_out: Counter[str]) -> dict[int | None, list[_Glyph]]:
    """By their turns."""
    found: dict[int | None, list[_Glyph]] = defaultdict(list)
    x, y = ctypes.c_double(), ctypes.c_double()
    box, spaced, typed = raw.FS_RECTF(), False, False
    for index in range(raw.FPDFText_CountChars(text)):
        letter = chr(min(raw.FPDFText_GetUnicode(text, index), 0x10FFFF))
        if letter.isspace():
            spaced, typed = True, typed or not raw.FPDFText_IsGenerated(text, index)
        elif letter != "\0" and raw.FPDFText_GetLooseCharBox(text, index, box):
            if "\uf020" <= letter <= "\uf0ff":
                letter = in_font(letter, _font(text, index), left_out).strip() or "•"
            turns, points = _setting(text, index)
            left, bottom, right, top = _upright(
                (box.left, box.bottom, box.right, box.top), turns or 0
            )
            letter, size = "-" if letter in _HYPHENS else letter, max(top - bottom, 0.1)
            # Boxes differ much between fonts of one size, but a bitmap font states no true size.
            if 0.4 * points < size < 4 * points:
                size = _HEIGHT * points
            raw.FPDFText_GetCharOrigin(text, index, x, y)
            baseline = _upright((x.value, y.value) * 2, turns or 0)[1]
            found[turns].append(_Glyph(letter, index, left, right, baseline, size, spaced, typed))
            spaced = typed = False
    return found


def _with_accents(glyphs: list[_Glyph]) -> list[_Glyph]:
    """An accent that is drawn over or under a letter, at whatever time, becomes part of it."""
    marks = [g for g in glyphs if g.letter in _COMBINING or unicodedata.combining(g.letter)]
    if not marks:
        return glyphs
    squares = defaultdict(list)
    for glyph in glyphs:
        if glyph.letter.isalpha() and glyph.letter not in _COMBINING:
            squares[glyph.middle // _SQUARE, glyph.baseline // _SQUARE].append(glyph)
    placed = set()
    for mark in marks:
        x, y = mark.middle // _SQUARE, mark.baseline // _SQUARE
        letters = [
            (abs(each.middle - mark.middle), abs(each.baseline - mark.baseline), each.index, each)
            for square in ((x + i, y + j) for i in (-1, 0, 1) for j in (-1, 0, 1))
            for each in squares.get(square, [])[:_MAX_IN_SQUARE]
            if each.left < mark.middle < each.right
            and abs(each.baseline - mark.baseline) < 0.55 * each.size
        ]
        if letters and len((base := min(letters)[-1]).letter) < 4:
            accented = base.letter.translate(_DOTTED) + _COMBINING.get(mark.letter, mark.letter)
            base.letter = unicodedata.normalize("NFC", accented)
            placed.add(mark.index)
    for glyph, following in pairwise(glyphs):
        if glyph.index in placed:
            following.follows_space |= glyph.follows_space
            following.follows_typed_space |= glyph.follows_typed_space
    return [glyph for glyph in glyphs if glyph.index not in placed]


class _Row:
    """The glyphs of one line."""

    def __init__(self, glyphs: list[_Glyph]) -> None:
        self.glyphs, self.left, self.right = glyphs, glyphs[0].left, glyphs[-1].right
        self.size, self.y = median(g.size for g in glyphs), median(g.baseline for g in glyphs)
        self.gaps = [0.0, *(b.left - a.right for a, b in pairwise(glyphs))]  # before each glyph
        self.wide = [i for i, gap in enumerate(self.gaps) if gap > _WIDE * self.size]

    def edges(self) -> set[tuple[int, int]]:
        """Where what may be its cells start, end and have their middles, but for its own ends."""
        cuts = pairwise([0, *self.wide, len(self.glyphs)] if self.wide else [])
        cells = [(self.glyphs[a].left, self.glyphs[b - 1].right) for a, b in cuts]
        places = (
            [left for left, _ in cells[1:]],
            [right for _, right in cells[:-1]],
            [(left + right) / 2 for left, right in cells],
        )
        return {(kind, round(2 * x)) for kind, each in enumerate(places) for x in each}

    def has_cells(self, neighbours: Sequence["_Row"]) -> bool:
        """Wide gaps are as often those of a justified line, where they line up with no others."""
        if not self.wide:
            return False
        widths = [self.gaps[index] for index in self.wide]
        spaces = sum(glyph.follows_space for glyph in self.glyphs[1:])
        is_even = len(widths) >= max(spaces, 2) and max(widths) < 1.1 * min(widths)
        is_flush = any(
            not row.wide and abs(row.left - self.left) + abs(row.right - self.right) < self.size / 2
            for row in neighbours
        )
        edges = self.edges()
        shared = max((len(edges & row.edges()) for row in neighbours), default=0)
        if 2 * shared >= len(widths):
            return True
        return max(widths) > _VERY_WIDE * self.size and not (is_even and is_flush)

    def _tracking(self) -> float:
        """The gap between letters, if they are spaced out and the words stand further apart."""
        usual = median(self.gaps[1:] or [0.0])
        is_spaced = self.size / 20 < usual < 0.6 * self.size
        has_words = is_spaced and max(self.gaps) > usual + self.size / 8
        letters = sum(glyph.letter.isalpha() for glyph in self.glyphs) if has_words else 0
        return usual if letters > max(5, 0.75 * len(self.glyphs)) else 0

    def _script(self, glyph: _Glyph, before: Sequence[tuple[str, str]]) -> str:
        if glyph.size >= 0.85 * self.size:
            return ""
        if glyph.letter.isdecimal() and len(before) > 1 and abs(glyph.baseline - self.y) < 0.5:
            # A fraction's small denominator stands on the line.
            is_below = before[-1][1] == "sub" or (before[-1][0] in "/⁄" and before[-2][1] == "sup")
            return "sub" * is_below
        rise = (glyph.baseline - self.y) / self.size
        return "sup" if rise > 0.15 else "sub" if rise < -0.05 else ""

    def text(self, has_cells: bool) -> str:
        tracking, parts = self._tracking(), list[tuple[str, str]]()
        for glyph, gap in zip(self.glyphs, self.gaps, strict=True):
            least = self.size / 20 + (0 if glyph.follows_typed_space else tracking)
            if gap > _WIDE * self.size:
                parts.append((CELL_GAP if has_cells else " ", ""))
            elif gap > least + (0 if glyph.follows_space else self.size / 4):
                parts.append((" ", ""))
            script = self._script(glyph, parts)
            parts.append(("†" if script == "sup" and glyph.letter == "*" else glyph.letter, script))
        return paired(with_scripts(parts)).strip()


def _rows(glyphs: list[_Glyph]) -> list[_Row]:
    rows: list[list[_Glyph]] = []
    for glyph in _with_accents(glyphs):
        last = rows[-1][-1] if rows else glyph
        larger, smaller = max(last.size, glyph.size), min(last.size, glyph.size)
        is_level = abs(glyph.baseline - last.baseline) < 0.6 * larger and larger < 2 * smaller
        if not rows or not is_level or glyph.left < last.left - larger:
            rows.append([])
        rows[-1].append(glyph)
    return [_Row(row) for row in rows]


def _apart_from_margins(rows: list[_Row]) -> Iterator[_Row]:
    """A stamp that is level with a line of prose is no part of it."""
    prose = [row for row in rows if not row.wide and len(row.glyphs) > LONG_LINE]
    left = min((row.left for row in prose), default=-math.inf)
    right = max((row.right for row in prose), default=math.inf)
    for row in rows:
        if len(row.wide) == 1 and 2 * len(prose) >= len(rows):
            before, after = row.glyphs[: row.wide[0]], row.glyphs[row.wide[0] :]
            is_left = before[-1].right < left and len(after) > LONG_LINE
            if is_left or (after[0].left > right and len(before) > LONG_LINE):
                yield from (_Row(before), _Row(after))
                continue
        yield row


def _is_equation(text: Any, row: _Row, words: str) -> bool:
    """It has few words, and operators or a font for mathematics."""
    if 4 * sum(map(len, re.findall(r"[^\W\d_]{4,}", words))) > len(words):
        return False
    signs = (glyph.index for glyph in row.glyphs if glyph.letter.isalpha())
    return bool(_OPERATOR.search(words)) or any(_MATH_FONT.search(_font(text, i)) for i in signs)


def _lines(text: Any, rows: list[_Row], page: int) -> Iterator[Line]:
    for place, row in enumerate(rows):
        neighbours = [*rows[max(place - 2, 0) : place], *rows[place + 1 : place + 3]]
        samples = (row.glyphs[i].index for i in (0, len(row.glyphs) // 2, -1))
        is_code = all(MONOSPACED.search(_font(text, index)) for index in samples)
        words = row.text(row.has_cells(neighbours))
        is_math = not is_code and _is_equation(text, row, words)
        yield Line(words, row.left, row.right, row.y, round(row.size, 1), is_code, is_math, page)


def _extent(glyphs: Sequence[_Glyph]) -> Sequence[float]:
    left, right = min(g.left for g in glyphs), max(g.right for g in glyphs)
    return left, min(g.baseline for g in glyphs), right, max(g.baseline + g.size for g in glyphs)


def _shown_rows(glyphs: list[_Glyph], box: Sequence[float]) -> list[_Row]:
    """A line that only runs over the page's edge is kept whole."""
    return [
        row
        for row in _apart_from_margins(_rows(glyphs))
        if row.right > box[0] and row.left < box[2] and box[1] - row.size < row.y < box[3]
    ]


def page_lines(page: Any, number: int, left_out: Counter[str]) -> Iterator[list[Line]]:
    """For each direction in which a page has text to read, the commonest first.

    Lines keep the order in which the page's program wrote them, which is that of reading.
    """
    left_out["hidden text"] += remove_unseen(page)
    with ExitStack() as stack:
        text = stack.enter_context(closing(page.get_textpage())).raw
        first, shown = page.get_rotation() // 90, page.get_bbox()
        by_turns = _glyphs(text, left_out)
        left_out["slanted stamp or label"] += bool(by_turns.pop(None, None))
        directions = sorted((each or 0 for each in by_turns), key=lambda t: -len(by_turns[t]))
        for turns in directions:
            own, glyphs = text, by_turns[turns]
            if turns != first:  # PDFium orders a line's pieces as if the page were upright
                page.set_rotation(90 * turns)
                own = stack.enter_context(closing(page.get_textpage())).raw
                glyphs = _glyphs(own, Counter())[turns]
            rows = _shown_rows(glyphs, _upright(shown, turns))
            if turns != directions[0]:
                main = _extent(by_turns[directions[0]])
                _, bottom, _, top = _upright(main, (turns - directions[0]) % 4)
                inside = [row for row in rows if bottom - row.size < row.y < top]
                if len(rows) - len(inside) <= MAX_STAMP_LINES:  # more are a table or a passage
                    left_out[STAMP] += len(rows) - len(inside)
                    rows = inside
            yield list(_lines(own, rows, number))
