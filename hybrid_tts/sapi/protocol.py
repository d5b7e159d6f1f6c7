"""The messages between the DLL and the engine.

The DLL asks and the engine answers, one short block of audio at a time, so the engine always knows
how much has been heard. A message is MAGIC, its size and its body. Numbers are 32 bits and little
endian, and text is UTF-16. An installed DLL outlives an upgrade of the package, so another layout
needs another MAGIC, and this one must go on working.
"""

import struct
from enum import IntEnum, IntFlag
from typing import IO

from msgspec import Struct

MAGIC = b"HTS1"
HEADER = struct.Struct("<4sI")
REQUEST = struct.Struct("<IIiii")  # Request's numbers; then, with START, the fragments
FRAGMENT = struct.Struct("<iiiiiIII")  # Fragment's numbers and its text's length; then the text
REPLY = struct.Struct("<IiI")  # status, sentences skipped, bytes of events; then events and audio
EVENT = struct.Struct("<IiII")  # Event's numbers and its name's bytes; then the name, with a zero


class Flags(IntFlag):
    START = 1  # drop the last text, and begin this one
    SKIP = 2
    NAME_PUNCTUATION = 4


class Status(IntEnum):
    MORE = 0
    END = 1


class Action(IntEnum):
    """Those of SAPI's SPVACTIONS that can be heard."""

    SPEAK = 0
    SILENCE = 1
    PRONOUNCE = 2
    BOOKMARK = 3
    SPELL = 4


class EventKind(IntEnum):
    """As in SAPI's SPEVENTENUM."""

    BOOKMARK = 4
    WORD = 5
    SENTENCE = 7


class Fragment(Struct, frozen=True):
    """A piece of the caller's text, with what its XML asks for."""

    text: str = ""
    action: int = Action.SPEAK
    emphasis: int = 0
    rate: int = 0  # steps, added to the request's
    volume: int = 100  # percent
    pitch: int = 0  # half semitones
    silence: int = 0  # milliseconds
    offset: int = 0  # in UTF-16 units of the caller's text


class Request(Struct, frozen=True):
    flags: int
    sample_rate: int
    rate: int = 0  # steps; ten make speech three times as fast
    volume: int = 100  # percent
    skip: int = 0  # sentences, with SKIP
    fragments: tuple[Fragment, ...] = ()


class Event(Struct, frozen=True):
    """It happens as its reply's audio begins."""

    kind: EventKind
    value: int = 0  # a word's or sentence's length, or a bookmark's number
    position: int = 0  # in UTF-16 units of the caller's text
    name: str = ""


class Reply(Struct, frozen=True):
    status: Status
    skipped: int = 0
    events: tuple[Event, ...] = ()
    audio: bytes = b""  # 16 bits, mono


def read_request(stream: IO[bytes]) -> Request | None:
    """None once the DLL has gone."""
    header = stream.read(HEADER.size)
    if len(header) < HEADER.size:
        return None
    magic, size = HEADER.unpack(header)
    if magic != MAGIC:
        raise ValueError("the DLL is of a newer release; run hybrid-tts sapi add again")
    body = stream.read(size)
    if len(body) < size:
        return None
    fragments, at = [], REQUEST.size
    while at < size:
        *numbers, length = FRAGMENT.unpack_from(body, at)
        start, at = at + FRAGMENT.size, at + FRAGMENT.size + 2 * length
        fragments.append(Fragment(body[start:at].decode("utf-16-le", "replace"), *numbers))
    flags, sample_rate, rate, volume, skip = REQUEST.unpack_from(body)
    return Request(flags, sample_rate, rate, volume, skip, tuple(fragments))


def _event_bytes(event: Event) -> bytes:
    name = f"{event.name}\0".encode("utf-16-le")
    return EVENT.pack(event.kind, event.value, event.position, len(name)) + name


def write_reply(stream: IO[bytes], reply: Reply) -> None:
    events = b"".join(map(_event_bytes, reply.events))
    body = REPLY.pack(reply.status, reply.skipped, len(events)) + events + reply.audio
    stream.write(HEADER.pack(MAGIC, len(body)) + body)
    stream.flush()
