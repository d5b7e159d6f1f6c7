"""Starting the HTTP and Wyoming servers."""

import logging
import re
import socket
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from ipaddress import ip_network
from pathlib import Path

from hybrid_tts.errors import SettingsError, require
from hybrid_tts.server.app import make_app, parse_origin
from hybrid_tts.server.service import Service, load_voices
from hybrid_tts.server.wyoming_server import Network, serving_wyoming
from hybrid_tts.web.running import address_of, bind, is_loopback, serve_until_signal

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Access:
    """Where the server listens, and who may use and find it."""

    host: str
    port: int
    wyoming_port: int | None
    key: str | None
    cors_origins: Sequence[str]
    zeroconf: bool
    wyoming_clients: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.key is not None and not re.fullmatch("[!-~]+", self.key):
            raise SettingsError(
                "the API key is empty or has characters other than visible ASCII; "
                "correct --api-key or HYBRID_TTS_API_KEY, or remove it"
            )
        if self.wyoming_clients and self.wyoming_port is None:
            raise SettingsError("--wyoming-allow names Wyoming's clients; add --wyoming-port 10200")
        if self.zeroconf:
            if self.wyoming_port is None:
                raise SettingsError("--zeroconf announces Wyoming; add --wyoming-port 10200")
            require("serve", "zeroconf")

    def wyoming_networks(self) -> list[Network] | None:
        """Whom Wyoming answers beside this computer. None is everyone."""
        if self.key is None and not self.wyoming_clients:
            return None
        try:
            return [ip_network(each, strict=False) for each in self.wyoming_clients]
        except ValueError as error:
            raise SettingsError(
                f"{error}; give --wyoming-allow one such as 192.168.1.30 or 192.168.1.0/24"
            ) from None


def _warn_of_exposure(http: socket.socket, wyoming: socket.socket | None, access: Access) -> None:
    if is_loopback(http):
        return
    if access.key is None:
        log.warning("Anyone who can reach %s can use it; set --api-key.", address_of(http))
    if wyoming and not access.wyoming_clients:
        whom = "only this computer" if access.key else "anyone who can reach it"
        log.warning("Wyoming has no key, and answers %s; name clients with --wyoming-allow.", whom)


def run(folders: Sequence[Path], access: Access) -> None:
    """Serve until SIGINT or SIGTERM. Ports are bound first, so that a clash fails at once."""
    origins = [parse_origin(origin) for origin in access.cors_origins]
    networks = access.wyoming_networks()
    with ExitStack() as stack:
        http, wyoming = stack.enter_context(bind(access.host, access.port)), None
        if access.wyoming_port is not None:
            wyoming = stack.enter_context(bind(access.host, access.wyoming_port, "--wyoming-port"))
        _warn_of_exposure(http, wyoming, access)
        if access.zeroconf and is_loopback(http):
            log.warning("On loopback, only this computer can discover the server; set --host.")
        service = stack.enter_context(closing(Service(load_voices(folders))))
        service.warm()
        companions = []
        if wyoming:
            log.info("Wyoming is at tcp://%s", address_of(wyoming))
            companions.append(serving_wyoming(service, wyoming, networks))
            if access.zeroconf:
                from hybrid_tts.server.discovery import announcing

                companions.append(announcing(wyoming))
        app = make_app(service, access.key, cors_origins=origins)
        greeting = f"Serving {', '.join(service.voices)} at http://{address_of(http)}"
        serve_until_signal(app, http, greeting, companions)
