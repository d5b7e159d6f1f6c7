"""The calls that the studio's page makes. Each that changes something returns the new state."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from hybrid_tts.audio.files import read_audio
from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.errors import MissingExtraError
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.studio import banking, uploads
from hybrid_tts.studio.checks import room_advice
from hybrid_tts.studio.message_table import MESSAGE_ID, TAKE_ID
from hybrid_tts.studio.session import Studio
from hybrid_tts.text.languages import built_in_names, language_names
from hybrid_tts.web.messages import Body, json_reply, naming_the_field, read_json
from hybrid_tts.web.talking import API, LINES, as_lines, describe

MAX_SPOKEN_CHARACTERS = 1000

Short = Annotated[str, Field(min_length=1, max_length=3000)]


class _Upload(Body):
    id: Annotated[str, Field(pattern=f"^{TAKE_ID}$")]
    text: str | None = None  # None has the audio transcribed
    replaces: str | None = None


class _Title(Body):
    text: str
    tone: str = ""


class _MessageUpload(_Title):
    id: Annotated[str, Field(pattern=f"^{MESSAGE_ID}$")]
    replaces: str | None = None


class _Retitling(_Title):
    id: str


class _Use(Body):
    id: str
    is_take: bool


class _Text(Body):
    text: Short


class _LongText(Body):
    text: str


class _Spoken(Body):
    text: Annotated[str, Field(min_length=1, max_length=MAX_SPOKEN_CHARACTERS)]
    tone: str | None = None


class _Said(_Spoken):
    rate: float = 1
    pitch: float = 0
    volume: float = 1
    lexicon: dict[str, str] | None = None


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
    folder, lexicon = studio.folder, studio.pronunciations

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
        lexicon.save(body.word, body.pronunciation, studio.language)

    def retitle(body: _Retitling) -> None:
        folder.retitle_message(body.id, *banking.checked(body.text, body.tone))

    def question(path: str, shape: type[Body], answer: Callable[[Any], object]) -> None:
        @router.post(path)
        async def route(request: Request) -> Response:
            return json_reply(await run_in_threadpool(answer, await read_json(request, shape)))

    action("/language", _Text, lambda body: studio.choose_language(body.text))
    action("/skip", _Text, lambda body: studio.skip(body.text))
    action("/sentences", _LongText, lambda body: studio.add_text(body.text))
    action("/correct", _Correction, lambda body: studio.correct(body.id, body.text))
    action("/remove", _Take, lambda body: studio.folder.remove(body.id))
    action("/build", Body, lambda _: studio.build())
    action("/cancel", Body, lambda _: studio.builder.cancel())
    action("/helpful", _Text, lambda body: studio.ask_for(body.text))
    action("/pronounce", _Pronunciation, pronounce)
    action("/unpronounce", _Text, lambda body: lexicon.remove(body.text, studio.language))
    action("/undo-pronunciation", Body, lambda _: lexicon.undo(studio.language))
    action("/exclude", _Span, exclude)
    action("/unskip", Body, lambda _: studio.unskip())
    action("/messages/plan", _LongText, lambda body: banking.plan(folder, body.text))
    action("/messages/retitle", _Retitling, retitle)
    action("/messages/remove", _Take, lambda body: folder.remove_message(body.id))
    action("/messages/restore", _Take, lambda body: folder.restore_message(body.id))
    action("/messages/use", _Use, lambda body: studio.use_message(body.id, is_take=body.is_take))
    question("/takes/check", _Title, lambda body: studio.speakable(body.text))
    question("/messages/check", _Title, lambda body: banking.checked(body.text, body.tone))
    question("/speak", _Spoken, lambda body: studio.voice.speak(body.text, body.tone or None))
    question("/preview", _Pronunciation, lambda b: studio.voice.preview(b.word, b.pronunciation))
    question("/speakers", _Take, lambda body: studio.speakers.choose(body.id))

    @router.get("/speakers")
    def speakers() -> Response:
        return json_reply(studio.speakers.listed())

    @router.get("/pronunciations")
    def pronunciations(sought: str = "") -> Response:
        return json_reply(lexicon.listed(sought, studio.language))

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

    @router.post("/messages")
    async def add_message(request: Request) -> Response:
        with naming_the_field():
            new = _MessageUpload.model_validate(dict(request.query_params))
        audio = await request.body()
        return await changing(
            lambda: banking.add_message(folder, new.id, new.text, new.tone, audio, new.replaces)
        )

    @router.get("/messages/audio")
    def message_audio(id: str) -> Response:
        # Browsers cannot play all that phones record.
        return Response(wav_bytes(*read_audio(folder.message(id).path)), media_type="audio/wav")

    @router.get("/messages/download")
    def download_messages() -> Response:
        return Response(banking.exported(folder), media_type="application/zip")

    @router.get("/download")
    def download(small: bool = False) -> Response:
        return Response(studio.voice.packed(small=small), media_type="application/zip")

    return router


def talk_routes(studio: Studio) -> APIRouter:
    """For the page for conversation, so that the last step needs no other command."""
    router = APIRouter(prefix=API)

    @router.get("/voices")
    def voices() -> Response:
        return json_reply([describe(studio.folder.root.name, studio.voice.loaded())])

    @router.post("/speak")
    async def speak(request: Request) -> Response:
        options = (await read_json(request, _Said)).model_dump()

        def lines() -> bytes:  # the text is short, so nothing is gained by streaming
            return b"".join(as_lines(studio.voice.loaded().stream(options.pop("text"), **options)))

        return Response(await run_in_threadpool(lines), media_type=LINES)

    return router
