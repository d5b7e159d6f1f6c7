"""The routes that the listeners' page calls. No reply names a system or a cost."""

import json
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import JSONResponse
from starlette.requests import ClientDisconnect

from hybrid_tts.audio.files import read_audio
from hybrid_tts.audio.writer import to_int16, wav_bytes
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.listening.store import OPEN_REFERENCE, Clip, Store
from hybrid_tts.listening.study import ListeningError, Study, clip_path, load_study
from hybrid_tts.web.messages import RequestError, asset_reply, page_headers, read_body
from hybrid_tts.web.running import address_of, bind, is_loopback, serve_until_signal

MAX_CHARACTERS = 1000
MAX_BODY_BYTES = 16_384
BODY_SECONDS = 60
STATIC = Path(__file__).parent / "static"
_HEADERS = page_headers("default-src 'self'; img-src data:; frame-ancestors 'none'")

log = logging.getLogger(__name__)


def _are_integers(values: Sequence[Any], low: int, high: int) -> bool:
    return all(type(value) is int and low <= value <= high for value in values)


def answer_error(study: Study, clips: Sequence[Clip], values: Any) -> str | None:
    """Why `values` is no answer to this screen, or None. Each clip takes one value."""
    if not isinstance(values, list) or len(values) != len(clips):
        return f"values must be a list of {len(clips)}"
    first = values[0]
    match study.kind:
        case "mushra":
            valid, rule = _are_integers(values, 0, 100), "a score is a whole number from 0 to 100"
        case "mos":
            valid, rule = _are_integers(values, 1, 5), "a score is a whole number from 1 to 5"
        case "preference":
            valid, rule = (
                _are_integers(values, 0, 1) and sum(values) < 2,
                "prefer one sample at most",
            )
        case "ranking":
            valid = _are_integers(values, 1, len(clips)) and len(set(values)) == len(clips)
            rule = "give each rank once"
        case "transcription" if first is None:
            valid, rule = bool(clips[0].played), "play the sentence first"
        case "transcription":
            valid = isinstance(first, str) and len(first) <= MAX_CHARACTERS
            valid = valid and not any(c < " " or "\ud800" <= c <= "\udfff" for c in first)
            rule = f"type one line of plain text, of {MAX_CHARACTERS} characters at most"
        case _:
            count = len(study.sentences[clips[0].sentence].timings[clips[0].system].phones)
            valid = isinstance(first, list) and _are_integers(first, 0, count - 1)
            valid, rule = valid and len(set(first)) == len(first), "mark each phone once at most"
    return None if valid else rule


async def _json_object(request: Request) -> dict[str, Any]:
    # Another site's page cannot send this type without the browser asking us first.
    if request.headers.get("content-type", "").partition(";")[0] != "application/json":
        raise RequestError("send application/json", 415)
    try:
        body = await read_body(request.headers, request.receive, MAX_BODY_BYTES, BODY_SECONDS)
        data = json.loads(body)
    except (ValueError, RecursionError, ClientDisconnect):
        data = None
    if not isinstance(data, dict):
        raise RequestError("send a JSON object", 400)
    return data


Body = Annotated[dict[str, Any], Depends(_json_object)]


def disguised_wav(path: Path, token: str) -> bytes:
    """A bare WAV, dithered by `token`, so that no checksum pairs the two references."""
    samples, rate = read_audio(path)
    dither = np.random.default_rng(list(token.encode())).integers(-1, 2, len(samples))
    return wav_bytes((to_int16(samples) + dither).clip(-32768, 32767).astype(np.int16), rate)


def _rated(clips: Sequence[Clip], screen: int) -> list[Clip]:
    return [clip for clip in clips if clip.screen == screen and clip.position != OPEN_REFERENCE]


def _next_screen(clips: Sequence[Clip]) -> int:
    waiting = (c.screen for c in clips if c.position != OPEN_REFERENCE and not c.answered)
    return next(waiting, clips[-1].screen + 1)


def _view(study: Study, clips: Sequence[Clip]) -> dict[str, Any]:
    """All that a listener's browser learns about the next screen."""
    screen = _next_screen(clips)
    view: dict[str, Any] = {"screen": screen, "screens": clips[-1].screen + 1}
    if not (rated := _rated(clips, screen)):
        return view
    first = rated[0]
    view |= {"clips": [clip.token for clip in rated], "practice": first.sentence < study.practice}
    if study.kind == "mushra":
        view["reference"] = next(clip.token for clip in clips if clip.screen == screen)
    elif study.kind == "transcription":
        view["played"] = bool(first.played)
    elif study.kind == "artefacts":
        view["words"] = [
            {
                "text": word.text,
                "phones": [[p.phone, round(p.start, 2), round(p.end, 2)] for p in word.phones],
            }
            for word in study.sentences[first.sentence].timings[first.system].words
        ]
    return view


def _check_audio(folder: Path, study: Study) -> None:
    for sentence in range(len(study.sentences)):
        for system in range(len(study.systems)):
            if not (path := clip_path(folder, sentence, system)).is_file():
                raise ListeningError(f"{path} is missing; copy the test's whole folder")


def make_app(folder: Path) -> FastAPI:
    study = load_study(folder)
    _check_audio(folder, study)
    store = Store(folder, study)
    store.prepare()
    app = FastAPI(openapi_url=None)

    def clips_of(listener: str) -> list[Clip]:
        if not (clips := store.clips_of(listener)):
            raise RequestError("this test has no such listener", 404)
        return clips

    def playable(token: str) -> Clip:
        if not (clip := store.clip(token)):
            raise RequestError("this test has no such sample", 404)
        if study.kind == "transcription" and (clip.played or clip.answered):
            raise RequestError("this sentence has been played", 410)
        return clip

    def reply(data: object, status: int = 200) -> Response:
        return JSONResponse(data, status, _HEADERS)

    @app.exception_handler(HybridTTSError)
    def error_reply(_: Request, error: HybridTTSError) -> Response:
        if isinstance(error, RequestError):
            return reply({"detail": str(error)}, error.status)
        log.error("%s", error)  # its path would give the system away
        return reply({"detail": "the test's files cannot be used; tell its organiser"}, 503)

    @app.get("/api/test")
    def describe() -> Response:
        return reply({"kind": study.kind})

    @app.post("/api/listeners")
    def start(_: Body) -> Response:
        if not (token := store.add_listener()):
            raise RequestError("this test is full", 409)
        return reply({"listener": token}, 201)

    @app.get("/api/listeners/{listener}")
    def resume(listener: str) -> Response:
        return reply(_view(study, clips_of(listener)))

    @app.post("/api/listeners/{listener}")
    def answer(listener: str, body: Body) -> Response:
        clips, screen = clips_of(listener), body.get("screen")
        if type(screen) is not int or not (rated := _rated(clips, screen)):
            raise RequestError("there is no such screen", 422)
        if screen > _next_screen(clips):
            raise RequestError("answer the earlier screens first", 409)
        if reason := answer_error(study, rated, body.get("values")):
            raise RequestError(reason, 422)
        if not store.answer(rated, body["values"]):
            raise RequestError("this screen has an answer already, and the first one stands", 410)
        return resume(listener)

    @app.get("/api/clips/{token}")
    def audio(token: str) -> Response:
        clip = playable(token)
        wav = disguised_wav(clip_path(folder, clip.sentence, clip.system), token)
        return Response(wav, headers=_HEADERS, media_type="audio/wav")

    @app.post("/api/clips/{token}")
    def played(token: str, _: Body) -> Response:
        """Separate from the download, so that a broken one does not use up the one hearing."""
        store.mark_played(playable(token))
        return reply({})

    @app.get("/")
    def page() -> Response:
        return static("index.html")

    @app.get("/static/{name}")
    def static(name: str) -> Response:
        return asset_reply(STATIC, name, _HEADERS)

    return app


def serve_study(folder: Path, host: str, port: int) -> None:
    app = make_app(folder)
    with bind(host, port) as listener:
        if not is_loopback(listener):
            log.warning("anyone who can reach this address can hear the audio and give answers")
        greeting = f"Open http://{address_of(listener)}/ and stop with Ctrl-C."
        serve_until_signal(app, listener, greeting)
