"""`hybrid-tts text`."""

import logging
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hybrid_tts.cli.options import LexiconFile, Ssml, Text, TextFile, VoiceFolder
from hybrid_tts.cli.text_input import read_text
from hybrid_tts.errors import TextError

if TYPE_CHECKING:
    from hybrid_tts.text.english.frontend import FrontEnd
    from hybrid_tts.text.utterance import Utterance, Word

log = logging.getLogger(__name__)

Reader = Callable[[str], Iterable["Utterance"]]
_LINE = re.compile(r"(?!\Z)([^\r\n\x85\u2028\u2029]*+)(?:\r\n|.|\Z)", re.DOTALL)


def text(
    text: Text = None,
    file: TextFile = None,
    phones: Annotated[
        bool, typer.Option("--phones", help="Print phones, with a bar between words.")
    ] = False,
    lexicon: LexiconFile = None,
    ssml: Ssml = False,
    voice: VoiceFolder = None,
) -> None:
    """Print the words to be spoken, a line out for each line in."""
    from hybrid_tts.text.english.user_lexicon import load_lexicon

    entries = None if lexicon is None else load_lexicon(lexicon)
    read = partial(_front_end(voice).sentences, ssml=ssml, lexicon=entries)
    lines = (_markup_lines if ssml else _plain_lines)(read_text(text, file), read)
    if phones:
        spoken = [" | ".join(" ".join(word.phones) for word in words) for words in lines]
    else:
        spoken = [" ".join(word.text for word in words) for words in lines]
    if not any(spoken):
        raise TextError("the text has nothing to speak; give some English words or numbers")
    print("\n".join(spoken))


def _front_end(folder: Path | None) -> "FrontEnd":
    from hybrid_tts.text.english.frontend import FrontEnd

    if folder is None:
        return FrontEnd()
    from hybrid_tts.synthesis.synthesizer import Synthesizer

    return Synthesizer.load(folder).front_end


def _plain_lines(text: str, read: Reader) -> Iterator[list["Word"]]:
    lines = _LINE.findall(text)
    for number, line in enumerate(lines, start=1):
        try:
            yield [word for sentence in read(line) for word in sentence.words]
        except TextError:
            if line.strip() and len(lines) > 1:
                log.warning("line %d has nothing to speak", number)
            yield []


def _markup_lines(markup: str, read: Reader) -> list[list["Word"]]:
    """Elements span lines, so the whole is read, and each word goes to the line that it is on."""
    starts = [line.start() for line in _LINE.finditer(markup)]
    lines: list[list[Word]] = [[] for _ in starts]
    for sentence in read(markup):
        for word in sentence.words:
            lines[bisect_right(starts, word.span[0]) - 1].append(word)
    return lines
