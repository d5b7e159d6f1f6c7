"""`hybrid-tts text`."""

import logging
from typing import Annotated

import typer

from hybrid_tts.cli.options import Text, TextFile
from hybrid_tts.cli.text_input import read_text
from hybrid_tts.errors import TextError

log = logging.getLogger(__name__)


def text(
    text: Text = None,
    file: TextFile = None,
    phones: Annotated[
        bool, typer.Option("--phones", help="Print phones, with a bar between words.")
    ] = False,
) -> None:
    """Print the words to be spoken, a line out for each line in."""
    from hybrid_tts.text.frontend import FrontEnd

    front_end = FrontEnd()
    lines = read_text(text, file).splitlines()
    spoken = []
    for number, line in enumerate(lines, start=1):
        try:
            sentences = list(front_end.sentences(line)) if line.strip() else []
        except TextError as error:
            if len(lines) == 1:
                raise
            log.warning("line %d: %s", number, error)
            sentences = []
        words = [word for sentence in sentences for word in sentence.words]
        if phones:
            spoken.append(" | ".join(" ".join(word.phones) for word in words))
        else:
            spoken.append(" ".join(word.text for word in words))
    if not any(spoken):
        raise TextError("the text has nothing to speak; give some words")
    print("\n".join(spoken))
