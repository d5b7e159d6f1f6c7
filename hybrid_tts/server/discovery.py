"""Announcing the Wyoming port by multicast DNS, which is how Home Assistant finds it."""

import ipaddress
import platform
import re
import socket
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

import ifaddr
import zeroconf
from zeroconf.asyncio import AsyncZeroconf

from hybrid_tts.errors import SettingsError

SERVICE_TYPE = "_wyoming._tcp.local."


def reachable_addresses(host: str) -> list[str]:
    """The addresses of a socket bound to `host`. For a wildcard, loopback is left out."""
    bound = ipaddress.ip_address(host)
    if not bound.is_unspecified:
        return [host]
    own = (
        ipaddress.ip_address(each.ip if isinstance(each.ip, str) else each.ip[0])
        for adapter in ifaddr.get_adapters()
        for each in adapter.ips
    )
    return [str(ip) for ip in own if ip.version == bound.version and not ip.is_loopback]


@asynccontextmanager
async def announcing(listener: socket.socket) -> AsyncIterator[None]:
    """Announce on the listener's interfaces only, and withdraw at the end."""
    host, port = listener.getsockname()[:2]
    remedy = "give --host an IPv4 address of this computer, or drop --zeroconf"
    if not (addresses := reachable_addresses(host)):
        raise SettingsError(f"there is no network to announce on; {remedy}")
    # Home Assistant identifies a server by this name, so it must be the same at each start.
    computer = re.sub(r"[^A-Za-z0-9-]", "-", platform.node().partition(".")[0])[:40]
    name = f"hybrid-tts-{computer}-{port}.{SERVICE_TYPE}"
    service = zeroconf.ServiceInfo(SERVICE_TYPE, name, port, parsed_addresses=addresses)
    async with AsyncExitStack() as stack:
        try:
            responder = await stack.enter_async_context(AsyncZeroconf(interfaces=addresses))
            await responder.async_register_service(service, allow_name_change=True)
        except (OSError, RuntimeError, zeroconf.Error) as error:
            raise SettingsError(f"cannot announce on {host}: {error!r}; {remedy}") from error
        yield
