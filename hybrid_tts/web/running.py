"""Binding a socket, and running a web application on it."""

import asyncio
import ipaddress
import logging
import signal
import socket
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, ExitStack

import uvicorn
from starlette.types import ASGIApp
from uvicorn.server import HANDLED_SIGNALS

from hybrid_tts.errors import SettingsError

GRACE_SECONDS = 5
MAX_HEADER_BYTES = 128 * 1024  # an address may hold the whole text to speak

Companions = Sequence[AbstractAsyncContextManager[None]]  # entered while the server runs

log = logging.getLogger(__name__)


def _is_not_cancellation(record: logging.LogRecord) -> bool:
    """At shutdown, uvicorn logs a traceback for each reply that it cuts short."""
    return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)


def http_server(app: ASGIApp) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        log_config=None,
        log_level="warning",
        access_log=False,  # addresses hold text to speak, and listeners' tokens
        lifespan="off",
        ws="none",
        server_header=False,
        timeout_graceful_shutdown=GRACE_SECONDS,
        h11_max_incomplete_event_size=MAX_HEADER_BYTES,
    )
    logging.getLogger("uvicorn.error").addFilter(_is_not_cancellation)
    return uvicorn.Server(config)


async def serve(server: uvicorn.Server, listener: socket.socket, companions: Companions) -> None:
    async with AsyncExitStack() as stack:
        for companion in companions:
            await stack.enter_async_context(companion)
        await server.serve([listener])


def serve_until_signal(
    app: ASGIApp, listener: socket.socket, greeting: str, companions: Companions = ()
) -> None:
    """Log the greeting, serve, and return after SIGINT, SIGTERM or Windows' Ctrl-Break."""
    server = http_server(app)
    with ExitStack() as stack:
        # uvicorn raises the signal again once it has stopped, which must not end the process.
        for number in HANDLED_SIGNALS:
            stack.callback(signal.signal, number, signal.signal(number, server.handle_exit))
        log.info("%s", greeting)
        asyncio.run(serve(server, listener, companions))


def bind(host: str, port: int, port_flag: str = "--port") -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError):
        raise SettingsError(f"there is no address {host!r:.60}; correct --host") from None
    try:
        listener = socket.create_server(address, family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0].rstrip(".")
        raise SettingsError(
            f"cannot listen on {host} port {port}: {cause}; choose another {port_flag} or --host"
        ) from None
    # Inherited by each connection. Without it, small replies wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
