"""Letting pages on origins that the user names call the server."""

import re
from collections.abc import Sequence

from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from hybrid_tts.errors import SettingsError

_ORIGIN = re.compile(r"\*|[a-z][a-z0-9+.-]*://([a-z0-9_.-]+|\[[0-9a-f:]+\])(:[0-9]+)?")
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}


def parse_origin(text: str) -> str:
    """The origin as a browser writes it, since the two are compared as strings."""
    origin = text.lower().removesuffix("/")
    if not _ORIGIN.fullmatch(origin):
        raise SettingsError(
            f"{text!r:.60} is not an origin; give --cors-origin a scheme and a host, with no "
            "path, as in http://localhost:3000"
        )
    return origin.removesuffix(_DEFAULT_PORTS.get(origin.partition(":")[0], ""))


def with_cors(app: ASGIApp, origins: Sequence[str]) -> ASGIApp:
    """Wraps the whole application, so preflights need no key and errors get the headers too."""
    if not origins:
        return app
    return CORSMiddleware(
        app,
        allow_origins=origins,
        allow_methods=["GET", "HEAD", "POST"],
        allow_headers=["*"],  # OpenAI's clients add many of their own
        expose_headers=["Retry-After"],
    )
