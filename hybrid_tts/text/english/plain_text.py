"""Plain text with its HTML and LaTeX replaced by what is read for them."""

from collections.abc import Iterator

from hybrid_tts.text.offsets import Edit, MappedText


def _formula_edits(text: str) -> Iterator[Edit]:
    from hybrid_tts.text.english.mathematics import formula_text
    from hybrid_tts.text.markup.latex import formulas

    for (start, end), formula in formulas(text):
        words, following = formula_text(formula), text[end : end + 2]
        if following.startswith(".") and words[-2:].strip() == "A":  # not an initial
            words = words[:-1] + "a"
        yield (start, end), " " + words + " " * (following[:1].isalnum() and following != "th")


def without_markup(text: str) -> MappedText:
    """The readers of markup are imported only for text that may have some."""
    mapped = MappedText(text)
    if "<" in text or "&" in text:
        from hybrid_tts.text.markup.html import html_edits

        mapped = mapped.edited(html_edits(text))
    if "$" in text or "\\" in text:
        mapped = mapped.edited(_formula_edits(mapped.text))
    return mapped
