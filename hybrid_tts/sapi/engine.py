"""The process that the DLL starts. It answers on standard input and output, and listens nowhere."""

import argparse
import os
import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO

from hybrid_tts.errors import HybridTTSError
from hybrid_tts.sapi.protocol import (
    Flags,
    Fragment,
    Request,
    Status,
    read_request,
    write_reply,
)
from hybrid_tts.system.cache import cache_folder
from hybrid_tts.system.threads import start_libraries_with_one_thread


def failure_path() -> Path:
    """The last failure is written here, since SAPI gives its caller only a number."""
    return cache_folder() / "sapi-error.txt"


def _report(error: Exception) -> None:
    is_plain = isinstance(error, HybridTTSError)
    message = str(error) if is_plain else "".join(traceback.format_exception(error))
    print(message, file=sys.stderr)
    with suppress(OSError):
        failure_path().parent.mkdir(parents=True, exist_ok=True)
        failure_path().write_text(
            f"{datetime.now():%Y-%m-%d %H:%M} {message}\n", encoding="utf-8", newline="\n"
        )


def serve(
    requests: IO[bytes], replies: IO[bytes], path: Path | None, mode: str | None, words: Path | None
) -> None:
    """Answer until `requests` ends. `words` is a lexicon."""
    from hybrid_tts.prepare.lexicons import load_lexicon
    from hybrid_tts.sapi.reading import Reading
    from hybrid_tts.voice import Voice

    voice, lexicon = Voice.load(path), None
    voice.engine(mode, ())
    try:
        lexicon = load_lexicon(words, voice.language) if words else None
    except HybridTTSError as error:  # a slip in this file must not leave its owner without a voice
        _report(error)
    # Speaking a number, which every language can, loads what the first sentence would wait for.
    first = Request(Flags.START, voice.sample_rate, fragments=(Fragment("12"),))
    reading = Reading(voice, mode, lexicon, first)
    while reading.reply(first).status == Status.MORE:
        pass
    while request := read_request(requests):
        if request.flags & Flags.START:
            reading = Reading(voice, mode, lexicon, request)
        write_reply(replies, reading.reply(request))


def main() -> int:
    """The registry holds this command line, so later releases must go on taking it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--voice", type=Path)
    parser.add_argument("--mode")
    parser.add_argument("--lexicon", type=Path)
    given = parser.parse_args()
    start_libraries_with_one_thread()
    with open(os.dup(1), "wb") as replies:
        os.dup2(2, 1)  # what a library prints must not reach the DLL
        try:
            serve(sys.stdin.buffer, replies, given.voice, given.mode, given.lexicon)
        except Exception as error:
            _report(error)
            return 1
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
