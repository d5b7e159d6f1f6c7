"""A PDF with a text layer. It holds only lines, so paragraphs and headings are inferred."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import pypdfium2

from hybrid_tts.documents.document import (
    MAX_PAGES,
    Block,
    Document,
    DocumentError,
    IsWord,
    by_headings,
    looks_like_code,
    with_drop_capitals,
)
from hybrid_tts.documents.pdf_lines import (
    CELL_GAP,
    LONG_LINE,
    MAX_STAMP_LINES,
    STAMP,
    Line,
    page_lines,
)
from hybrid_tts.documents.verse import unnumbered

log = logging.getLogger(__name__)

_PAGE_NUMBER = re.compile(
    r"(?i)\W*(?:page |seite |p\. ?)?(?:\d{1,5}|[ivx]{1,6})(?: ?(?:of|/|von) ?\d+)?\W*"
)
_CONTENTS = re.compile(r".*(?:\. ?){5}\s*\d+")
_NOTE = re.compile(r"[\d⁰¹²³⁴-⁹*†‡]")
_MARK = re.compile(r"[⁰¹²³⁴-⁹†‡]")
_ITEM = re.compile(r"(?:([•◦▪‣●\uf0b7\uf0a7])|(\d{1,3}[.)])(?!\d))\s*")
_LABEL = re.compile(r"\(?\w{1,4}[.)] ?|\d{1,3}\.[\d.]{1,9}|• ?")
_COUNTED = re.compile(rf"(\d{{1,5}}){CELL_GAP}(?=[^{CELL_GAP}]++\Z)")
_ENDS_SENTENCE = re.compile(r"[.?!:…][\"'”’»)⁰¹²³⁴-⁹]*$")
_HEADING_SIZE, _NOTE_SIZE = 1.12, 0.9  # times the body's
_PARAGRAPH_STEP = 1.12  # times the step from line to line


def _edges(lines: Sequence[Line]) -> Iterator[Line]:
    """The lines of a page's top and bottom rows, where a gap sets those apart."""
    for sign in (1, -1) if lines else ():
        outer = max(sign * line.y for line in lines)
        row = [line for line in lines if outer - sign * line.y < line.size / 2]
        inner = max((sign * line.y for line in set(lines) - set(row)), default=outer - 1000)
        if outer - inner > 1.5 * row[0].size:
            yield from row


def _running(pages: Sequence[Sequence[Line]], body: float) -> set[Line]:
    """Page numbers, and heads and feet that repeat."""
    edges = [each for page in pages for each in _edges(page) if each.size < _HEADING_SIZE * body]
    keys = {line: (re.sub(r"\d+", "", line.text), round(line.y / 3)) for line in edges}
    counts = Counter(keys.values())
    found = {line for line in edges if counts[keys[line]] > 1 or _PAGE_NUMBER.fullmatch(line.text)}
    # A head that changes with the chapter stands at the height of the others.
    heights = Counter(keys[line][1] for line in found)
    return found | {line for line in edges if heights[keys[line][1]] > max(2, len(pages) / 3)}


def _without_footnotes(lines: list[Line], body: float, left_out: Counter[str]) -> list[Line]:
    lowest = min((line.y for line in lines if line.size >= _NOTE_SIZE * body), default=0)
    below = [line for line in lines if line.y < lowest - body / 2]
    if not (below and _NOTE.match(below[0].text)):
        # Notes in the body's own size begin with a raised mark, after a gap.
        tops = (b.y for a, b in pairwise(lines) if _MARK.match(b.text) and a.y - b.y > 1.6 * body)
        top = next(tops, float("-inf"))
        below = [line for line in lines if line.y <= top + body / 2]
    notes = set(below)
    rest = [line for line in lines if line not in notes]
    if all(line.size > _HEADING_SIZE * body for line in rest):
        return lines  # a title page, with its authors' addresses and its abstract
    left_out["footnote"] += sum(bool(_NOTE.match(line.text)) for line in below)
    return rest


def _without_stamps(lines: list[Line], left_out: Counter[str]) -> list[Line]:
    """Text beside a page's columns is left out where it would break into a sentence."""
    long = [line for line in lines if len(line.text) > LONG_LINE]
    if len(long) < 2:
        return lines
    left, right = min(line.left for line in long), max(line.right for line in long)
    runs = [
        (is_beside, list(run))
        for is_beside, run in groupby(lines, lambda line: line.right < left or line.left > right)
    ]
    kept: list[Line] = []
    for place, (is_beside, run) in enumerate(runs):
        following = runs[place + 1][1][0].text if place + 1 < len(runs) else ""
        is_open = kept and len(kept[-1].text) > LONG_LINE and not _ends_sentence(kept[-1])
        breaks_in = not following[:1].isupper() if is_open else not kept and following[:1].islower()
        is_stamp = is_beside and len(run) <= MAX_STAMP_LINES and not _LABEL.fullmatch(run[0].text)
        if is_stamp and breaks_in:
            left_out[STAMP] += 1
        else:
            kept += run
    return kept


def _without_watermarks(lines: list[Line], body: float, left_out: Counter[str]) -> list[Line]:
    """Large words that are drawn over lines of text."""
    large = [line for line in lines if line.size > 2.5 * body and line.text[2:]][:MAX_STAMP_LINES]
    marks = {
        mark
        for mark in large
        for line in lines
        if line.size < _HEADING_SIZE * body
        and mark.y <= line.y < mark.y + mark.size / 2
        and min(line.right, mark.right) - max(line.left, mark.left) > mark.size
    }
    left_out[STAMP] += len(marks)
    return [line for line in lines if line not in marks]


def _without_line_numbers(lines: list[Line], left_out: Counter[str]) -> list[Line]:
    """Those of verse, and of a manuscript, which numbers every line of sentences that run on."""
    rows: list[list[Line]] = []  # a number in the margin may be a line of its own
    for line in lines:
        last = rows[-1][0] if rows and len(rows[-1]) == 1 else None
        is_level = last and abs(last.y - line.y) < line.size / 3
        if not (last and is_level and (last.text.isdecimal() or line.text.isdecimal())):
            rows.append([])
        rows[-1].append(line)
    written = [CELL_GAP.join(x.text for x in sorted(row, key=lambda x: x.left)) for row in rows]
    texts = unnumbered(written)
    counted = {i: match for i, text in enumerate(written) if (match := _COUNTED.match(text))}
    numbers = [int(match[1]) for match in counted.values()]
    runs_on = sum(
        m.string[m.end()].islower() and len(m.string) > LONG_LINE for m in counted.values()
    )
    if runs_on > max(2, len(numbers) / 3) and all(b == a + 1 for a, b in pairwise(numbers)):
        texts = {index: match.string[match.end() :] for index, match in counted.items()}
    left_out["line number"] += len(texts)
    for index, text in texts.items():
        longest = max(rows[index], key=lambda line: len(line.text))
        rows[index] = [replace(longest, text=text.strip())] * bool(text.strip())
    return [line for row in rows for line in row]


def _ends_sentence(line: Line) -> bool:
    return bool(_ENDS_SENTENCE.search(line.text))


def _starts_block(last: Line, line: Line, spacing: float, right: float) -> bool:
    # An address in another font changes a line's size, but ends no sentence.
    runs_on = len(last.text) > LONG_LINE and line.text[0].islower() and not _ends_sentence(last)
    change = abs(line.size - last.size) / max(line.size, last.size)
    if CELL_GAP in last.text + line.text or change > (0.3 if runs_on else 0.08):
        return True
    if runs_on and (
        last.text.endswith("-") or 0 < last.y - line.y < _PARAGRAPH_STEP * spacing * last.size
    ):
        return False
    if (item := _ITEM.match(line.text)) and (
        item[1] or last.right < right - 4 * last.size or _ends_sentence(last)
    ):
        return True
    is_below = line.page == last.page and line.y < last.y
    if is_below and last.y - line.y > _PARAGRAPH_STEP * spacing * line.size:
        return True
    first_word = len(line.text.split()[0]) + 2
    had_room = right - last.right > first_word * 0.55 * last.size
    is_indented = is_below and line.left > last.left + 0.6 * line.size
    return _ends_sentence(last) and (had_room or is_indented)


def _blocks(lines: Sequence[Line], body: float) -> Iterator[Block]:
    steps = Counter(round(20 * (a.y - b.y) / b.size) / 20 for a, b in pairwise(lines) if a.y > b.y)
    spacing = min(
        (step for step, n in steps.items() if step >= 0.8 and 4 * n >= max(steps.values())),
        default=1.2,
    )
    rights: dict[int, float] = {}  # of each column, by its left edge
    for line in lines:
        rights[round(line.left / 100)] = max(rights.get(round(line.left / 100), 0), line.right)
    large = {
        round(each.size) for each in lines if each.size > _HEADING_SIZE * body and each.text[2:]
    }
    levels = {size: level for level, size in enumerate(sorted(large, reverse=True), 1)}
    groups: list[list[Line]] = []
    for line in lines:
        last = groups[-1][-1] if groups else None
        if last is None or _starts_block(last, line, spacing, rights[round(last.left / 100)]):
            groups.append([])
        groups[-1].append(line)
    for group in groups:
        # The front end rejoins a word at a hyphen and a line end, if its lexicon agrees.
        text = "".join(each.text + ("\n" if each.text.endswith("-") else " ") for each in group)
        level = levels.get(round(group[0].size), 0) if len(group) < 4 and text[3:] else 0
        yield Block(text.replace(CELL_GAP, ", ").strip(), level)


def _tidy(line: Line) -> Line:
    """With a bullet or a number set off by one space, so that it is not taken for a cell."""
    item = _ITEM.match(line.text)
    return replace(line, text=f"{item[2] or '•'} {line.text[item.end() :]}") if item else line


def _read_pages(path: Path, left_out: Counter[str]) -> tuple[list[list[Line]], dict[str, str]]:
    """Text in a second direction counts as a page of its own."""
    try:
        with closing(pypdfium2.PdfDocument(path)) as pdf:
            if len(pdf) > MAX_PAGES:
                raise DocumentError(f"has more than the limit of {MAX_PAGES:,} pages; split it")
            pages = []
            for number in range(len(pdf)):
                with closing(pdf[number]) as page:
                    parts = [part for part in page_lines(page, number, left_out) if part]
                pages += [[_tidy(line) for line in part] for part in parts or [[]]]
            return pages, pdf.get_metadata_dict()
    except pypdfium2.PdfiumError as error:
        if re.search("password|security", str(error)):
            raise DocumentError("is encrypted; save a copy without its password") from error
        raise DocumentError("is a damaged PDF; get it again") from error


def read_pdf(path: Path, is_word: IsWord) -> Document:
    left_out = Counter[str]()
    pages, about = _read_pages(path, left_out)
    sizes = Counter[float]()
    for line in (line for page in pages for line in page):
        sizes[line.size] += len(line.text)
    if sizes.total() < 5 * len(pages):
        raise DocumentError("has no text layer, as with a scan; run OCR on it, as ocrmypdf does")
    body = sizes.most_common(1)[0][0]
    left_out["page with no text"] = sum(not page for page in pages)
    running, lines = _running(pages, body), []
    left_out["page number or running head"] = len(running)
    for page in pages:
        own = _without_watermarks([line for line in page if line not in running], body, left_out)
        own = _without_stamps(_without_line_numbers(own, left_out), left_out)
        lines += _without_footnotes(own, body, left_out)
    kept = []
    for is_monospaced, group in groupby(lines, lambda line: line.is_monospaced):
        run = list(group)
        if is_monospaced and 5 * sum(looks_like_code(line.text) for line in run) >= len(run):
            left_out["code block"] += 1
        else:
            kept += (own := [line for line in run if not _CONTENTS.fullmatch(line.text)])
            left_out["line of the contents"] += len(run) - len(own)
    if equations := sum(is_math for is_math, _ in groupby(kept, lambda line: line.is_equation)):
        log.warning("Displayed equations (%d) are read sign by sign, and may be wrong.", equations)
    chapters = by_headings(list(with_drop_capitals(_blocks(kept, body), is_word)))
    return Document(chapters, about.get("Title", ""), about.get("Author", ""), left_out=left_out)
