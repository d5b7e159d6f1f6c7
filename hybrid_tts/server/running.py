"""Starting the servers, and stopping them on a signal."""

import asyncio
import logging
import signal
import socket
from collections.abc import Sequence
from contextlib import ExitStack, closing, nullcontext
from pathlib import Path

import uvicorn

from hybrid_tts.server import limits
from hybrid_tts.server.app import make_app
from hybrid_tts.server.binding import address_of, bind, is_loopback
from hybrid_tts.server.service import Service, load_voices
from hybrid_tts.server.wyoming_server import serving_wyoming

log = logging.getLogger(__name__)

GRACE_SECONDS = 5


def _warn_of_exposure(http: socket.socket, wyoming: socket.socket | None, key: str | None) -> None:
    if key is None and not is_loopback(http):
        log.warning("Anyone who can reach %s can use it; set --api-key.", address_of(http))
    if wyoming and (key is not None or not is_loopback(wyoming)):
        log.warning(
            "Wyoming has no key, so anyone who can reach %s can use it; "
            "keep that port to a network that you trust.",
            address_of(wyoming),
        )


def _is_not_cancellation(record: logging.LogRecord) -> bool:
    """uvicorn says once that it cut replies short at shutdown, then adds a traceback for each."""
    return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)


def http_server(service: Service, key: str | None, *, shows_paths: bool) -> uvicorn.Server:
    config = uvicorn.Config(
        make_app(service, key, shows_paths=shows_paths),
        log_config=None,
        log_level="warning",
        access_log=False,  # MaryTTS's addresses hold the text
        lifespan="off",
        ws="none",
        server_header=False,
        timeout_graceful_shutdown=GRACE_SECONDS,
        h11_max_incomplete_event_size=limits.MAX_BODY_BYTES,
    )
    logging.getLogger("uvicorn.error").addFilter(_is_not_cancellation)
    return uvicorn.Server(config)


async def serve_both(
    server: uvicorn.Server, service: Service, http: socket.socket, wyoming: socket.socket | None
) -> None:
    async with serving_wyoming(service, wyoming) if wyoming else nullcontext():
        await server.serve([http])


def run(
    folders: Sequence[Path], host: str, port: int, wyoming_port: int | None, key: str | None
) -> None:
    """Serve until SIGINT or SIGTERM. The ports are taken first, so that a clash is told at once."""
    with ExitStack() as stack:
        http, wyoming = stack.enter_context(bind(host, port)), None
        if wyoming_port is not None:
            wyoming = stack.enter_context(bind(host, wyoming_port, "--wyoming-port"))
        _warn_of_exposure(http, wyoming, key)
        service = stack.enter_context(closing(Service(load_voices(folders))))
        service.warm()
        server = http_server(service, key, shows_paths=is_loopback(http))
        # uvicorn raises the signal again once it has stopped, which must not end the process.
        for number in (signal.SIGINT, signal.SIGTERM):
            stack.callback(signal.signal, number, signal.signal(number, server.handle_exit))
        if wyoming:
            log.info("Wyoming is at tcp://%s", address_of(wyoming))
        log.info("Serving %s at http://%s", ", ".join(service.voices), address_of(http))
        asyncio.run(serve_both(server, service, http, wyoming))
