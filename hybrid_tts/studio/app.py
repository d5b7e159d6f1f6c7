"""The studio's web application, and running it."""

import logging
import secrets
import threading
from pathlib import Path

from fastapi import FastAPI, Request, Response
from filelock import FileLock, Timeout
from starlette.types import ASGIApp

from hybrid_tts.errors import HybridTTSError, OutputError
from hybrid_tts.studio.guard import Guard
from hybrid_tts.studio.routes import studio_routes, talk_routes
from hybrid_tts.studio.session import Studio
from hybrid_tts.system.files import make_folder, unwritable
from hybrid_tts.text.languages import language_code
from hybrid_tts.web.messages import RequestError, asset_reply, error_reply
from hybrid_tts.web.running import address_of, bind, is_loopback, serve_until_signal
from hybrid_tts.web.talking import talk_page

PAGE = Path(__file__).with_name("page")

log = logging.getLogger(__name__)


async def _error_handler(_: Request, error: Exception) -> Response:
    """The user is the folder's owner, so a message may name its files."""
    if isinstance(error, RequestError):
        return error_reply(str(error), error.status, error.field)
    return error_reply(str(error), 507 if isinstance(error, OutputError | OSError) else 400)


def make_app(studio: Studio, address: str, key: str | None = None) -> ASGIApp:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    for kind in (HybridTTSError, OSError):
        app.add_exception_handler(kind, _error_handler)
    for router in (studio_routes(studio), talk_routes(studio), talk_page("/talk")):
        app.include_router(router)

    @app.get("/page/{name}")
    def file(name: str) -> Response:
        return asset_reply(PAGE, name, {})

    @app.api_route("/", methods=["GET", "HEAD"])
    def index() -> Response:
        return file("index.html")

    return Guard(app, address, key)


def _claim(folder: Path) -> FileLock:
    make_folder(folder / ".studio")
    lock = FileLock(folder / ".studio" / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise OutputError(f"another studio is using {folder}; use its page, or stop it") from None
    except OSError as error:
        raise unwritable(folder, error) from error
    return lock


def run(folder: Path, language: str | None, host: str, port: int) -> None:
    """Serve until SIGINT or SIGTERM."""
    code, folder = language and language_code(language), folder.resolve()
    with bind(host, port) as listener, _claim(folder):
        studio, address = Studio(folder, code), address_of(listener)
        key = None if is_loopback(listener) else secrets.token_urlsafe(24)
        if key:
            log.warning(
                "Anyone with the address below can hear and change the recordings. Browsers allow "
                "the microphone only at localhost or over HTTPS."
            )
        threading.Thread(target=studio.warm, daemon=True).start()
        greeting = f"Open the studio at http://{address}/" + (f"#key={key}" if key else "")
        try:
            serve_until_signal(make_app(studio, address, key), listener, greeting)
        finally:
            studio.builder.cancel()
