"""Starting the HTTP and Wyoming servers."""

import logging
import socket
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from hybrid_tts.errors import SettingsError
from hybrid_tts.server.app import make_app
from hybrid_tts.server.service import Service, load_voices
from hybrid_tts.server.wyoming_server import serving_wyoming
from hybrid_tts.system.sockets import address_of, bind, is_loopback
from hybrid_tts.web.running import serve_until_signal

log = logging.getLogger(__name__)


def _warn_of_exposure(http: socket.socket, wyoming: socket.socket | None, key: str | None) -> None:
    if key is None and not is_loopback(http):
        log.warning("Anyone who can reach %s can use it; set --api-key.", address_of(http))
    if wyoming and (key is not None or not is_loopback(wyoming)):
        log.warning(
            "Wyoming has no key, so anyone who can reach %s can use it; "
            "keep that port to a network that you trust.",
            address_of(wyoming),
        )


def _check_key_format(key: str | None) -> None:
    if key is not None and not (key and all("!" <= character <= "~" for character in key)):
        raise SettingsError(
            "the API key is empty or has characters other than visible ASCII; "
            "correct --api-key or HYBRID_TTS_API_KEY, or remove it"
        )


def run(
    folders: Sequence[Path], host: str, port: int, wyoming_port: int | None, key: str | None
) -> None:
    """Serve until SIGINT or SIGTERM. Ports are bound first, so that a clash fails at once."""
    _check_key_format(key)
    with ExitStack() as stack:
        http, wyoming = stack.enter_context(bind(host, port)), None
        if wyoming_port is not None:
            wyoming = stack.enter_context(bind(host, wyoming_port, "--wyoming-port"))
        _warn_of_exposure(http, wyoming, key)
        service = stack.enter_context(closing(Service(load_voices(folders))))
        service.warm()
        companions = []
        if wyoming:
            log.info("Wyoming is at tcp://%s", address_of(wyoming))
            companions.append(serving_wyoming(service, wyoming))
        app = make_app(service, key, shows_paths=is_loopback(http))
        greeting = f"Serving {', '.join(service.voices)} at http://{address_of(http)}"
        serve_until_signal(app, http, greeting, companions)
