"""`hybrid-tts languages`."""

import logging

from hybrid_tts.errors import MissingExtraError

log = logging.getLogger(__name__)


def languages() -> None:
    """List the languages that a voice can be built in."""
    from hybrid_tts.text.languages import built_in_names, language_names

    try:
        names = language_names()
    except MissingExtraError as error:
        names = built_in_names()
        log.info("for other languages, %s", error)
    for code, name in names.items():
        print(f"{code:<16} {name}")
