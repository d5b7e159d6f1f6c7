"""How text is read: `text` and `languages`."""

import logging
from functools import partial
from typing import Annotated

import typer

from hybrid_tts.cli import options as opt
from hybrid_tts.cli.text_input import read_as_document, read_text
from hybrid_tts.errors import MissingExtraError, TextError, UsageError

log = logging.getLogger(__name__)


def text(
    text: opt.Text = None,
    file: opt.TextFile = None,
    phones: Annotated[
        bool, typer.Option("--phones", help="Print phones, with a bar between words.")
    ] = False,
    lexicon: opt.LexiconFile = None,
    ssml: opt.Ssml = False,
    voice: opt.VoiceFolder = None,
    language: opt.OptionalLanguage = None,
    guessed: Annotated[
        bool,
        typer.Option("--guessed", help="Print the guessed words as a lexicon, commonest first."),
    ] = False,
    chapters: opt.Chapters = None,
    list_chapters: opt.ListChapters = False,
) -> None:
    """Print the words to be spoken, a line out for each line in."""
    from hybrid_tts.documents.document import chapter_listing, with_chapters
    from hybrid_tts.prepare.lexicons import load_lexicon
    from hybrid_tts.text.frontend import FrontEnd, guessed_lexicon
    from hybrid_tts.text.passages import words_by_line

    code = opt.chosen_language(language, voice)
    entries = None if lexicon is None else load_lexicon(lexicon, code)
    if voice is None:
        front_end = FrontEnd(language=code)
    else:
        from hybrid_tts.voice import Voice

        front_end = Voice.load(voice).front_end
    read = partial(front_end.sentences, ssml=ssml, lexicon=entries)
    if ssml and (chapters or list_chapters):
        raise UsageError("SSML has no chapters; drop --chapters and --list-chapters")
    if ssml:
        written = read_text(text, file, code)
    else:
        document = read_as_document(text, file, code)
        if list_chapters:
            return print(chapter_listing(document))
        written = with_chapters(document, chapters).text
    if not written.strip():
        raise TextError("the text is empty, so there is nothing to speak; give some words")
    if guessed:
        return print(guessed_lexicon(read(written), front_end.language), end="")
    lines = words_by_line(written, read, ssml=ssml)
    if phones:
        spoken = [" | ".join(" ".join(word.phones) for word in words) for words in lines]
    else:
        spoken = [" ".join(word.text for word in words) for words in lines]
    print("\n".join(spoken))


def languages() -> None:
    """List the languages that a voice can be built in."""
    from hybrid_tts.text.languages import built_in_names, language_names, too_poor

    try:
        names = language_names()
    except MissingExtraError as error:
        names = built_in_names()
        log.info("for other languages, %s", error)
    for code, name in names.items():
        note = f"  [too poor to use: {fault}]" if (fault := too_poor(code)) else ""
        print(f"{code:<16} {name}{note}")
