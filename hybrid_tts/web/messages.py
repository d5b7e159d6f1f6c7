"""JSON request bodies and replies."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from fastapi import Request, Response
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from hybrid_tts.web.guards import RequestError

_ERROR_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}
_ERROR_CODES = {401: "invalid_api_key", 413: "body_too_large", 503: "server_busy"}


class Body(BaseModel):
    """Other programs' clients send fields that mean nothing here, so those are ignored."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False)


Shape = TypeVar("Shape")
_validator: Any = cache(TypeAdapter)


@contextmanager
def naming_the_field() -> Iterator[None]:
    """Turn pydantic's errors into a 400 that names the first wrong field."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        field = str(first["loc"][0])[:60] if first["loc"] else None
        message = f"{field or 'the JSON body'}: {first['msg']}; correct the request"
        raise RequestError(message, field=field) from None


async def read_json(request: Request, shape: type[Shape]) -> Shape:
    """Whatever the Content-Type, since Piper's clients often send none."""
    with naming_the_field():
        return _validator(shape).validate_json(await request.body())


def json_reply(data: Any, status: int = 200) -> Response:
    """In ASCII, since a folder's name need not be valid Unicode."""
    return Response(json.dumps(data), status, _ERROR_HEADERS.get(status), "application/json")


def error_reply(message: str, status: int, field: str | None = None) -> Response:
    """OpenAI's shape, on every route."""
    kind = "server_error" if status >= 500 else "invalid_request_error"
    error = {"message": message, "type": kind, "param": field, "code": _ERROR_CODES.get(status)}
    return json_reply({"error": error}, status)
