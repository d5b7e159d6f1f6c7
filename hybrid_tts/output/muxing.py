"""Encoded parts put end to end in one tagged file, without encoding them again.

Each part begins and ends in silence, so the encoder's padding only lengthens a pause.
"""

import io
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
from av.stream import Disposition

from hybrid_tts.system.files import replacing

log = logging.getLogger(__name__)

_PICTURES = {b"\xff\xd8": "jpeg_pipe", b"\x89P": "png_pipe"}  # by their first bytes
_MILLISECOND = Fraction(1, 1000)


@dataclass(frozen=True)
class Tags:
    title: str
    author: str
    book: str
    cover: bytes
    track: str = ""

    def as_metadata(self) -> dict[str, str]:
        fields = {"title": self.title, "artist": self.author, "album_artist": self.author}
        fields |= {"album": self.book, "track": self.track, "genre": "Audiobook"}
        return {name: _storable(value) for name, value in fields.items() if value}


def _storable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def _packets(part: Path) -> Iterator[tuple[Any, Fraction]]:
    """Each with its length in seconds."""
    with av.open(part, format=part.suffix[1:]) as source:
        for packet in source.demux():
            if packet.size and packet.duration and packet.time_base:
                yield packet, packet.duration * packet.time_base


def _add_cover(container: Any, cover: bytes) -> Any:
    """The packet to write, or None."""
    try:
        with av.open(io.BytesIO(cover), "r", _PICTURES[cover[:2]]) as source:
            template, packet = source.streams.video[0], next(source.demux())
            if not template.width:
                raise ValueError("no picture")
            packet.stream = container.add_stream_from_template(template)
            packet.stream.disposition = Disposition.attached_pic.value
            return packet
    except (LookupError, ValueError, StopIteration, av.FFmpegError):
        log.warning("The cover is not a JPEG or PNG picture, and is left out.")
        return None


@contextmanager
def _joining(
    draft: Path, format: str, options: dict[str, str], tags: Tags, parts: Sequence[Path]
) -> Iterator[Any]:
    """Yields the container before anything is written to it."""
    with av.open(draft, "w", format, options) as container:
        container.metadata.update(tags.as_metadata())
        with av.open(parts[0], format=parts[0].suffix[1:]) as first:
            stream: Any = container.add_stream_from_template(first.streams.audio[0])
            rate = first.streams.audio[0].rate
        stream.time_base, written = Fraction(1, rate), 0
        cover = _add_cover(container, tags.cover) if tags.cover else None
        yield container
        if cover is not None:
            container.mux(cover)
        for packet, seconds in (each for part in parts for each in _packets(part)):
            packet.stream, packet.time_base = stream, Fraction(1, rate)
            packet.pts = packet.dts = written
            packet.duration = round(seconds * rate)
            written += packet.duration
            container.mux(packet)


def write_m4b(path: Path, tags: Tags, chapters: Sequence[tuple[str, Sequence[Path]]]) -> None:
    """From each chapter's title and ADTS files."""
    marks, elapsed = [], Fraction(0)
    for number, (title, parts) in enumerate(chapters):
        start = elapsed
        elapsed += sum(seconds for part in parts for _, seconds in _packets(part))
        times = {"start": round(start / _MILLISECOND), "end": round(elapsed / _MILLISECOND)}
        marks.append(
            {
                "id": number,
                **times,
                "time_base": _MILLISECOND,
                "metadata": {"title": _storable(title)},
            }
        )
    files = [part for _, parts in chapters for part in parts]
    # PyAV refuses a cover in the "ipod" format, which differs only by this brand.
    with replacing(path) as draft, _joining(draft, "mp4", {"brand": "M4B "}, tags, files) as book:
        book.metadata["media_type"] = "2"  # an audiobook
        book.set_chapters(marks)


def write_mp3(path: Path, tags: Tags, parts: Sequence[Path], signature: str) -> None:
    options = {"id3v2_version": "3"}
    with replacing(path, signature) as draft, _joining(draft, "mp3", options, tags, parts):
        pass
