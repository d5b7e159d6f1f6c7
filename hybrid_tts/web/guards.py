"""Checks on a request's key and body."""

import asyncio
import hashlib
import hmac

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import Receive

from hybrid_tts.errors import HybridTTSError


class RequestError(HybridTTSError):
    """A request that is refused. `status` is HTTP's, and `field` is the one at fault."""

    def __init__(self, message: str, status: int = 400, field: str | None = None) -> None:
        super().__init__(message)
        self.status, self.field = status, field


def check_key(headers: Headers, key: str) -> None:
    scheme, _, given = headers.get("authorization", "").partition(" ")
    digests = (hashlib.sha256(each.encode()).digest() for each in (given.strip(), key))
    if not (hmac.compare_digest(*digests) and scheme.lower() == "bearer"):
        raise RequestError("the API key is missing or wrong; send Authorization: Bearer KEY", 401)


async def read_body(headers: Headers, receive: Receive, max_bytes: int, seconds: float) -> bytes:
    """Raises ClientDisconnect if the client leaves first."""
    body, declared = bytearray(), int(headers.get("content-length", 0))
    try:
        async with asyncio.timeout(seconds):
            while max(declared, len(body)) <= max_bytes:
                message = await receive()
                if message["type"] == "http.disconnect":
                    raise ClientDisconnect
                body += message.get("body", b"")
                if not message.get("more_body") and len(body) <= max_bytes:
                    return bytes(body)
    except TimeoutError:
        raise RequestError("the body did not arrive in time; send it all at once", 408) from None
    raise RequestError(f"the body is past the limit of {max_bytes} bytes; send less", 413)
