"""Where text that is still arriving can be cut, so that its finished sentences are spoken."""

import re

from hybrid_tts.text.language import Language
from hybrid_tts.text.markup.spans import outside_markup

_MAX_WAITING = 1 << 16  # characters
_PARAGRAPH_END = re.compile(r"\n[ \t\r]*+\n")
_SENTENCE_END = re.compile(
    r"(?:[.?!؟।۔։።]|(?P<wide>[。？！]))[\"'”’»“」)*_]{0,4}"
    r"(?=(?(wide)\s*+|\s++)(?P<next>[^a-z\s]\S{0,20}|\Z))"
)
_LIST_NUMBER = re.compile(r"(?:^|\n)\s*\d+\Z")
_CONTEXT = 40


def _ends_sentence(text: str, stop: re.Match[str], language: Language) -> bool:
    """Ask the normaliser, which knows abbreviations. A name is the likeliest thing to continue."""
    before = text[max(stop.start() - _CONTEXT, 0) : stop.start()]
    if _LIST_NUMBER.search(before):
        return False
    if stop[0][0] not in ".?!":
        return True
    head, tail = (re.sub(r"[^\w.']|_", " ", part) for part in (before, stop["next"]))
    tokens = language.read_tokens(f"{head}{stop[0][0]} {tail.strip('. ') or 'Smith'}", warns=False)
    spoken = [token for token in tokens if token.span[0] <= len(head)]
    return bool(spoken) and spoken[-1].punctuation in (".", "?", "!")


def complete_length(text: str, language: Language, *, is_idle: bool = False) -> int:
    """How much of the text can be spoken without knowing what follows."""
    length = max((end.end() for end in _PARAGRAPH_END.finditer(text)), default=0)
    if is_idle:
        length = max(text.rfind("\n"), text.rfind("\r")) + 1
        if not text[-2:-1].isdigit():  # "3." may yet become "3.5"
            text += " "
    elif length > _MAX_WAITING // 2:
        return length
    stops = reversed(list(_SENTENCE_END.finditer(text, length)))
    length = next((stop.end() for stop in stops if _ends_sentence(text, stop, language)), length)
    if length and not outside_markup(text, [length], may_continue=not is_idle):
        length = 0
    if not length and len(text) > _MAX_WAITING:
        return max(text.rfind(" "), text.rfind("\n"), 0) or len(text)
    return length
