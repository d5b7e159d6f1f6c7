"""The text that a PDF's page holds and does not show."""

import ctypes
from contextlib import closing
from typing import Any

import numpy as np
from pypdfium2 import raw

_WHITE = 250  # of 255, in each colour
_PIXELS = 1000  # of a drawing's longer side


def _is_white(drawn: Any) -> bool:
    """Or wholly transparent."""
    red, green, blue, alpha = channels = [ctypes.c_uint() for _ in range(4)]
    if not raw.FPDFPageObj_GetFillColor(drawn, *channels):
        return False
    return min(red.value, green.value, blue.value) >= _WHITE or not alpha.value


def _invisible(texts: list[Any], others: list[Any]) -> list[Any]:
    """It is kept where it may be all that OCR has read, and on a page with a picture."""
    mode, invisible = raw.FPDFTextObj_GetTextRenderMode, raw.FPDF_TEXTRENDERMODE_INVISIBLE
    found = [each for each in texts if mode(each) == invisible]
    pictures = (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM)
    is_scan = 2 * len(found) > len(texts) or any(each.type in pictures for each in others)
    return [] if is_scan else found


def _white_on_white(page: Any, texts: list[Any]) -> list[Any]:
    """Only a drawing of the page tells what lies under it, and PDFium calls a gradient white."""
    mode, filled = raw.FPDFTextObj_GetTextRenderMode, raw.FPDF_TEXTRENDERMODE_FILL
    if not (white := [each for each in texts if mode(each) == filled and _is_white(each)]):
        return []
    with closing(page.render(_PIXELS / max(*page.get_size(), 1))) as drawing:
        is_inked, places = drawing.to_numpy().min(axis=2) < _WHITE, drawing.get_posconv(page)

    def is_blank(box: tuple[float, ...]) -> bool:
        corners = np.array([places.to_bitmap(*box[:2]), places.to_bitmap(*box[2:])])
        (left, top), (right, bottom) = np.sort(corners, axis=0).clip(0)
        return not is_inked[top : bottom + 1, left : right + 1].any()

    return [each for each in white if is_blank(each.get_bounds())]


def remove_unseen(page: Any) -> int:
    """Returns how many pieces of text were taken off the page."""
    objects = list(page.get_objects(max_depth=1))
    texts = [each for each in objects if each.type == raw.FPDF_PAGEOBJ_TEXT]
    others = [each for each in objects if each.type != raw.FPDF_PAGEOBJ_TEXT]
    unseen = _invisible(texts, others) + _white_on_white(page, texts)
    for each in unseen:
        page.remove_obj(each)
        each.close()
    return len(unseen)
