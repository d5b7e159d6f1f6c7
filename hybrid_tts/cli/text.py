"""`hybrid-tts text`."""

from functools import partial
from typing import Annotated

import typer

from hybrid_tts.cli.options import (
    LexiconFile,
    OptionalLanguage,
    Ssml,
    Text,
    TextFile,
    VoiceFolder,
    chosen_language,
)
from hybrid_tts.cli.text_input import read_text
from hybrid_tts.errors import TextError


def text(
    text: Text = None,
    file: TextFile = None,
    phones: Annotated[
        bool, typer.Option("--phones", help="Print phones, with a bar between words.")
    ] = False,
    lexicon: LexiconFile = None,
    ssml: Ssml = False,
    voice: VoiceFolder = None,
    language: OptionalLanguage = None,
) -> None:
    """Print the words to be spoken, a line out for each line in."""
    from hybrid_tts.text.frontend import FrontEnd
    from hybrid_tts.text.lines import words_by_line
    from hybrid_tts.text.user_lexicon import load_lexicon

    code = chosen_language(language, voice)
    entries = None if lexicon is None else load_lexicon(lexicon, code)
    if voice is None:
        front_end = FrontEnd(language=code)
    else:
        from hybrid_tts.synthesis.synthesizer import Synthesizer

        front_end = Synthesizer.load(voice).front_end
    read = partial(front_end.sentences, ssml=ssml, lexicon=entries)
    written = read_text(text, file)
    if not written.strip():
        raise TextError("the text is empty, so there is nothing to speak; give some words")
    lines = words_by_line(written, read, ssml=ssml)
    if phones:
        spoken = [" | ".join(" ".join(word.phones) for word in words) for words in lines]
    else:
        spoken = [" ".join(word.text for word in words) for words in lines]
    print("\n".join(spoken))
