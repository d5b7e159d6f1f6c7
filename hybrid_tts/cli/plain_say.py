"""`hybrid-tts say` with only its commonest options, without waiting for Typer to load.

A screen reader starts this for every utterance, and Typer would be a tenth of the wait. Any other
command line, and any mistake in one, goes to Typer.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from hybrid_tts.cli.text_input import read_passages
from hybrid_tts.system.threads import start_libraries_with_one_thread

if TYPE_CHECKING:
    from hybrid_tts.voice import Options

_TYPES: dict[str, Callable[[str], object]] = {
    "--output": Path,
    "--voice": Path,
    "--rate": float,
    "--pitch": float,
    "--volume": float,
}


def plain_arguments(arguments: Sequence[str]) -> dict[str, Any] | None:
    """The arguments of `plain_say`, or None if this command line is not for it."""
    words = iter(arguments)
    if next(words, None) != "say":
        return None
    given: dict[str, Any] = {}
    for word in words:
        if not word.startswith("-") and "text" not in given:
            given["text"] = word
            continue
        name, equals, value = ("--output" if word == "-o" else word).partition("=")
        try:
            given[name[2:]] = _TYPES[name](value if equals else next(words))
        except (KeyError, ValueError, StopIteration):
            return None
    return None if given.get("output", Path()).suffix.lower() == ".m4b" else given


def plain_say(
    text: str | None = None,
    output: Path | None = None,
    voice: Path | None = None,
    **options: Unpack["Options"],
) -> None:
    start_libraries_with_one_thread()
    from hybrid_tts.output.destination import Destination, say_text
    from hybrid_tts.speak.delivery import Delivery

    Delivery.of(options)  # checked now, since the first text may be long in coming
    destination = Destination(output, None, None)
    destination.check(None)
    say_text(read_passages(text, None, voice, whole=False), voice, None, options, destination)
