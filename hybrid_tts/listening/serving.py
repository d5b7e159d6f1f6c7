"""Running a test's server."""

import ipaddress
import logging
import socket
from contextlib import suppress
from pathlib import Path

import uvicorn

from hybrid_tts.listening.app import make_app
from hybrid_tts.listening.study import ListeningError

log = logging.getLogger(__name__)


def serve_study(folder: Path, host: str, port: int) -> None:
    app, is_ipv6 = make_app(folder), ":" in host
    try:
        bound = socket.create_server(
            (host, port), family=socket.AF_INET6 if is_ipv6 else socket.AF_INET
        )
    except (OSError, ValueError, TypeError) as error:
        cause = getattr(error, "strerror", error)
        raise ListeningError(
            f"cannot listen on {host}, port {port}: {cause}; choose another --host or --port"
        ) from error
    with bound, suppress(KeyboardInterrupt):
        address, port = bound.getsockname()[:2]
        if not ipaddress.ip_address(address).is_loopback:
            log.warning("anyone who can reach this address can hear the audio and give answers")
        log.info("Open http://%s:%d/ and stop with Ctrl-C.", f"[{host}]" if is_ipv6 else host, port)
        config = uvicorn.Config(app, log_level="warning", ws="none", timeout_graceful_shutdown=5)
        uvicorn.Server(config).run([bound])
