"""The page for conversation, where a server speaks for it: its files, and what it is sent."""

import base64
import json
import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from hybrid_tts.audio.writer import pcm_bytes
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.speech import Speech
from hybrid_tts.text.languages import locale_name
from hybrid_tts.voice import Voice
from hybrid_tts.web.messages import asset_reply, json_reply, page_headers

PAGE = Path(__file__).parents[1] / "talk" / "page"
API = "/api/talk"
LINES = "application/x-ndjson"
_HEADERS = page_headers("frame-ancestors 'self'")  # the page states the rest of its policy

log = logging.getLogger(__name__)


def talk_page(folder: str) -> APIRouter:
    """The page's files, under `folder`: "" or "/talk"."""
    router = APIRouter()
    if folder:  # relative, so that it also works behind a proxy's prefix
        router.add_api_route(folder, lambda: RedirectResponse(f".{folder}/"))

    @router.get(f"{folder}/site.json")
    def site() -> Response:
        return json_reply({"api": f"{'..' if folder else '.'}{API}/"})

    @router.api_route(f"{folder}/{{name}}", methods=["GET", "HEAD"])
    def file(name: str) -> Response:
        return asset_reply(PAGE, name, _HEADERS)

    @router.api_route(f"{folder}/", methods=["GET", "HEAD"])
    def index() -> Response:
        return file("index.html")

    return router


def describe(name: str, voice: Voice) -> dict[str, Any]:
    bank = voice.inventory.message_bank()
    return {
        "name": name,
        "language": voice.language,
        "locale": locale_name(voice.language).replace("_", "-"),
        "description": voice.inventory.manifest.description,
        "sampleRate": voice.sample_rate,
        "notations": voice.front_end.language.notations,
        "messages": [{"text": m.text, "tone": m.tone} for m in bank.messages if bank.is_heard(m)],
    }


def _line(fields: dict[str, Any]) -> bytes:
    return json.dumps(fields).encode() + b"\n"


def as_lines(chunks: Iterable[Speech]) -> Iterator[bytes]:
    """A line of JSON for each chunk, and a last one by which the page knows that it has all.

    An error before the first line is raised, so that it can be the reply's status.
    """
    has_begun = False
    try:
        for chunk in chunks:
            words = [
                {"text": w.text, "start": w.start, "end": w.end}
                | {"textStart": w.text_start, "textEnd": w.text_end}
                for w in chunk.words
            ]
            audio = base64.b64encode(pcm_bytes(chunk.audio)).decode()
            fields = {"audio": audio, "sampleRate": chunk.sample_rate, "start": chunk.start}
            has_begun = True
            yield _line(fields | {"words": words, "warnings": chunk.warnings})
    except HybridTTSError as error:
        if not has_begun:
            raise
        log.error("%s", error)  # it may name the server's files
        yield _line({"error": "The voice could not go on. The server's log says why."})
    else:
        yield _line({"done": True})
