"""`talk`: the page for conversation alone, for this computer's browser."""

from contextlib import closing
from pathlib import Path

from starlette.types import ASGIApp

from hybrid_tts.server.app import guarded_app
from hybrid_tts.server.page_routes import talk_routes
from hybrid_tts.server.service import Service, load_voices
from hybrid_tts.web.running import address_of, bind, serve_until_signal
from hybrid_tts.web.talking import talk_page


def make_talk_app(service: Service) -> ASGIApp:
    return guarded_app(service, None, [talk_routes(service), talk_page("")], is_private=True)


def run(voice: Path | None, port: int) -> None:
    """Serve until SIGINT or SIGTERM."""
    with (
        bind("127.0.0.1", port) as listener,
        closing(Service(load_voices([voice] if voice else []))) as service,
    ):
        service.warm()
        greeting = f"Talk with {service.default} at http://{address_of(listener)}/"
        serve_until_signal(make_talk_app(service), listener, greeting)
