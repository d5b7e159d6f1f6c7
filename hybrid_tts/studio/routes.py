"""The calls that the studio's page makes. Each that changes something returns the new state."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from hybrid_tts.errors import MissingExtraError
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.studio import uploads
from hybrid_tts.studio.checks import room_advice
from hybrid_tts.studio.folder import TAKE_ID
from hybrid_tts.studio.session import Studio
from hybrid_tts.text.languages import built_in_names, language_names
from hybrid_tts.web.messages import Body, json_reply, naming_the_field, read_json

MAX_SPOKEN_CHARACTERS = 1000

Short = Annotated[str, Field(min_length=1, max_length=3000)]


class _Upload(Body):
    id: Annotated[str, Field(pattern=f"^{TAKE_ID}$")]
    text: str | None = None  # None has the audio transcribed
    replaces: str | None = None


class _Text(Body):
    text: Short


class _LongText(Body):
    text: str


class _Spoken(Body):
    text: Annotated[str, Field(min_length=1, max_length=MAX_SPOKEN_CHARACTERS)]


class _Take(Body):
    id: str


class _Correction(_Take):
    text: Short


class _Pronunciation(Body):
    word: Short
    pronunciation: Short


class _Span(Body):
    recording: str
    start: float
    end: float
    restore: bool = False


def _languages() -> dict[str, Any]:
    try:
        return {"names": language_names(), "note": ""}
    except MissingExtraError as error:
        return {"names": built_in_names(), "note": f"For other languages, {error}"}


def studio_routes(studio: Studio) -> APIRouter:
    router = APIRouter(prefix="/api")

    async def changing(work: Callable[[], object]) -> Response:
        await run_in_threadpool(work)
        return json_reply(await run_in_threadpool(studio.state))

    def action(path: str, shape: type[Body], work: Callable[[Any], object]) -> None:
        @router.post(path)
        async def route(request: Request) -> Response:
            body = await read_json(request, shape)
            return await changing(lambda: work(body))

    def exclude(body: _Span) -> None:
        studio.voice.exclude(Exclusion(body.recording, body.start, body.end), restore=body.restore)

    def pronounce(body: _Pronunciation) -> None:
        studio.voice.pronounce(body.word, body.pronunciation, studio.language)

    action("/language", _Text, lambda body: studio.choose_language(body.text))
    action("/skip", _Text, lambda body: studio.skip(body.text))
    action("/sentences", _LongText, lambda body: studio.add_text(body.text))
    action("/correct", _Correction, lambda body: studio.correct(body.id, body.text))
    action("/remove", _Take, lambda body: studio.folder.remove(body.id))
    action("/build", Body, lambda _: studio.build())
    action("/cancel", Body, lambda _: studio.builder.cancel())
    action("/helpful", _Text, lambda body: studio.ask_for(body.text))
    action("/pronounce", _Pronunciation, pronounce)
    action("/exclude", _Span, exclude)

    @router.get("/state")
    def state() -> Response:
        return json_reply(studio.state())

    @router.get("/languages")
    def languages() -> Response:
        return json_reply(_languages())

    @router.get("/build")
    def progress() -> Response:
        return json_reply(asdict(studio.builder.state))

    @router.post("/takes")
    async def add_take(request: Request) -> Response:
        with naming_the_field():
            take = _Upload.model_validate(dict(request.query_params))
        audio, text = await request.body(), take.text
        if text is None:
            return await changing(lambda: studio.add_untranscribed(take.id[:34], audio))
        return await changing(lambda: studio.add_take(take.id, text, audio, take.replaces))

    @router.get("/audio")
    def audio(id: str) -> Response:
        return Response(studio.folder.take(id).path.read_bytes(), media_type="audio/wav")

    @router.post("/room")
    async def room(request: Request) -> Response:
        def judge(content: bytes) -> list[str]:
            with uploads.as_file(content) as path:
                return room_advice(path)

        return json_reply({"advice": await run_in_threadpool(judge, await request.body())})

    @router.post("/speak")
    async def speak(request: Request) -> Response:
        body = await read_json(request, _Spoken)
        return json_reply(await run_in_threadpool(studio.voice.speak, body.text))

    @router.get("/download")
    def download(small: bool = False) -> Response:
        return Response(studio.voice.packed(small=small), media_type="application/zip")

    return router
