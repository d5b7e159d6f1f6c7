"""What a language may add to eSpeak NG's own reading. This reader knows only its questions."""

import re
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path

from hybrid_tts.text.annotated import Phones

_PLAIN_KINDS = (
    "cardinal", "number", "currency", "address", "url", "email", "name", "date", "time", "unit",
    "measure", "fraction", "duration",
)  # fmt: skip


@cache
def _question_lists() -> dict[str, list[list[str]]]:
    lines = (Path(__file__).parent / "data" / "questions.txt").read_text("utf-8").splitlines()
    rows = ([field.split() for field in line.split("|")] for line in lines if line[0] != "#")
    return {code: lists for codes, *lists in rows for code in codes}


class Reader:
    months: Sequence[str] = ()
    conjunctions: Collection[str] = ()  # a breath fits before them

    def __init__(self, code: str) -> None:
        self.code = code
        lists = _question_lists().get(code.partition("-")[0], [[]] * 4)
        self._question_words, self._before_question_word, self.alternatives, self.no_choice = lists

    def read_at(self, text: str, start: int) -> tuple[str, int] | None:
        """The words for what begins here and where it ends, or None to leave it as written."""
        return None

    def sign_name(self, sign: str) -> str:
        """The words for a sign that carries meaning where it stands, if they are known."""
        return ""

    def spelling(self, word: str) -> str:
        return word

    def respell(self, word: str) -> str:
        """The word as eSpeak NG must be given it to read it rightly."""
        return word

    def mend(self, word: str, phones: Phones) -> Phones:
        """eSpeak NG's phones for a word, corrected."""
        return phones

    def asks_wh(self, opening: Sequence[str]) -> bool:
        """Whether a clause that begins with these two words asks for more than yes or no."""
        first = opening[-1] if opening[0] in self._before_question_word else opening[0]
        return re.split("['-]", first)[0] in self._question_words

    def say_as(self, kind: str, form: str, written: str) -> str:
        """Text that is read as an SSML <say-as> asks. Raises ValueError if it cannot be."""
        if kind in ("digits", "number_digit", "telephone") and re.search(r"\d", written):
            groups = re.findall(r"\d+|\+", written)
            return ", ".join(" ".join(group) for group in groups).replace("+,", "+")
        if kind not in _PLAIN_KINDS:
            raise ValueError(kind)
        return written
