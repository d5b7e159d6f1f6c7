"""Putting messages into a voice, and taking them out."""

import hashlib
import json
import logging
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import accumulate
from pathlib import Path

import numpy as np
from msgspec import Struct, to_builtins
from msgspec.structs import replace

from hybrid_tts.audio.files import audio_info, read_audio, resample
from hybrid_tts.audio.writer import INT16_SCALE, to_int16
from hybrid_tts.bundled import STARTER
from hybrid_tts.errors import AudioError, OutputError, TextError, VoiceError
from hybrid_tts.prepare.packing import unpacked
from hybrid_tts.speak.manifest import StoredFile, damaged
from hybrid_tts.speak.messages import (
    MAX_MESSAGE_CHARACTERS,
    MESSAGE_RATES,
    MESSAGES_FOLDER,
    MESSAGES_NAME,
    MESSAGES_VERSION,
    SAMPLE_TYPES,
    Message,
    read_messages,
)
from hybrid_tts.speak.storage import MAX_TEXT_BYTES, Storage
from hybrid_tts.system.files import file_digest, locked, make_folder, write_durably

MAX_MESSAGES, MAX_MESSAGE_SECONDS, MAX_TONE_CHARACTERS = 10_000, 1800, 60
MARGIN_SECONDS = 0.1  # of the silence at each end is kept
_BLOCK_SECONDS, _PEAK_BLOCK = 0.01, 1 << 20
# Silence is near the recording's quietest, far under its loudest, and faint in itself.
_ABOVE_FLOOR, _UNDER_LOUDEST, _FAINT, _LAST_BIT = 2.5, 0.1, 10 ** (-45 / 20), 3e-5
_AUDIO_FILE = re.compile(r"[0-9a-f]{20}\.(int16|float32)")

log = logging.getLogger(__name__)


class MessageRow(Struct, frozen=True):
    """A message as the user has it."""

    id: str
    text: str
    tone: str
    path: Path
    source: str = ""


def sounding_span(samples: np.ndarray, rate: int) -> slice:
    """All but the silence at the ends. Where it is in doubt, it is kept."""
    block = round(_BLOCK_SECONDS * rate)
    padded = np.pad(samples, (0, -len(samples) % block), mode="edge")
    levels = padded.reshape(-1, block).std(axis=1)
    floor = float(np.percentile(levels, 5))
    threshold = max(min(_ABOVE_FLOOR * floor, _UNDER_LOUDEST * levels.max(), _FAINT), _LAST_BIT)
    if not len(heard := np.flatnonzero(levels > threshold)):
        return slice(0, len(samples))
    margin = round(MARGIN_SECONDS * rate)
    return slice(max(int(heard[0]) * block - margin, 0), (int(heard[-1]) + 1) * block + margin)


def _true_peak(samples: np.ndarray, rate: int) -> float:
    """Of the wave between the samples too, which another sample rate will meet."""
    pieces = (samples[first : first + _PEAK_BLOCK] for first in range(0, len(samples), _PEAK_BLOCK))
    between = max(np.abs(resample(piece, rate, 4 * rate)).max() for piece in pieces)
    return round(float(max(between, np.abs(samples).max())), 6)


def check_message_text(text: str, tone: str = "") -> None:
    """A message needs no words that the front end knows."""
    if not text.strip():
        raise TextError("a message has no text; give its words, or a sound such as [laughs]")
    for name, given, most in (
        ("text", text, MAX_MESSAGE_CHARACTERS),
        ("tone", tone, MAX_TONE_CHARACTERS),
    ):
        if len(given) > most:
            raise TextError(f"a message's {name} is past the limit of {most} letters; shorten it")
        if re.search("[\0-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff]", given):
            raise TextError(f"a message's {name} holds codes that are not text; type it again")


def prepared_message(row: MessageRow) -> tuple[Message, bytes]:
    """Its entry and its samples, in 16 bits if that loses nothing."""
    check_message_text(row.text, row.tone)
    seconds, rate = audio_info(row.path)
    if seconds > MAX_MESSAGE_SECONDS or not MESSAGE_RATES[0] <= rate <= MESSAGE_RATES[1]:
        raise AudioError(
            f"the message {row.path} lasts {seconds:.0f} s at {rate} Hz; cut or convert it to at "
            f"most {MAX_MESSAGE_SECONDS} s, at {MESSAGE_RATES[0]} to {MESSAGE_RATES[1]} Hz"
        )
    samples, rate = read_audio(row.path)
    span = sounding_span(samples, rate)
    samples, whole = samples[span], to_int16(samples[span])
    is_whole = np.array_equal(whole / np.float32(INT16_SCALE), samples)
    kind = "int16" if is_whole else "float32"
    content = (whole if is_whole else samples).astype(SAMPLE_TYPES[kind]).tobytes()
    digest = hashlib.sha256(content).hexdigest()
    message = Message(
        row.id,
        " ".join(row.text.split()),
        " ".join(row.tone.split()),
        row.source,
        rate,
        "int16" if is_whole else "float32",
        peak=min(_true_peak(samples, rate), 1e6),
        offset=span.start / rate,
        file=StoredFile(f"{digest[:20]}.{kind}", len(content), digest),
    )
    return message, content


def _stored(folder: Path, row: MessageRow) -> Message:
    message, content = prepared_message(row)
    path = folder / MESSAGES_FOLDER / message.file.name
    if not (path.is_file() and file_digest(path) == message.file.sha256):
        make_folder(path.parent)
        write_durably(path, content)
        if message.peak < _LAST_BIT:
            log.warning("the message %s is silent; record it again", row.path)
    return message


def _write_listing(folder: Path, messages: Sequence[Message]) -> None:
    """After the audio that it lists is written, and before the rest is deleted."""
    stored = {"format_version": MESSAGES_VERSION, "messages": to_builtins(messages)}
    content = (json.dumps(stored, indent=1) + "\n").encode()
    if len(messages) > MAX_MESSAGES or len(content) > MAX_TEXT_BYTES:
        raise OutputError(
            f"that is past the limit of {MAX_MESSAGES:,} messages, or {MAX_TEXT_BYTES >> 20} MB "
            "of their text; remove some"
        )
    write_durably(folder / MESSAGES_NAME, content)


@contextmanager
def _editing(voice: Path) -> Iterator[tuple[Path, list[Message]]]:
    """The voice's folder and its messages, to be changed in place."""
    Storage(voice).manifest()
    if voice.resolve() == STARTER.resolve():
        raise VoiceError("the starter cannot be changed; `hybrid-tts pack` makes a copy that can")
    with unpacked(voice) as folder, locked(folder / MESSAGES_NAME):
        if (folder / MESSAGES_FOLDER).is_symlink() or (folder / MESSAGES_NAME).is_symlink():
            raise damaged(voice, "its messages are a link")
        earlier = read_messages(Storage(folder))
        messages = list(earlier)
        yield folder, messages
        if messages != earlier:
            _write_listing(folder, messages)
        used = {message.file.name for message in messages}
        for path in (folder / MESSAGES_FOLDER).glob("*"):
            if _AUDIO_FILE.fullmatch(path.name) and path.name not in used:
                with suppress(OSError):  # it is unlisted, and so never played or packed
                    path.unlink()


def _with_free_id(row: MessageRow, taken: Collection[str]) -> MessageRow:
    name, number = row.id, 1
    while name in taken:
        name = f"{row.id}-{(number := number + 1)}"
    return replace(row, id=name)


def add_message(voice: Path, row: MessageRow) -> Message:
    """It is the newest. An earlier one of the same words stays in the bank."""
    with _editing(voice) as (folder, messages):
        messages.append(_stored(folder, _with_free_id(row, {each.id for each in messages})))
    return messages[-1]


def remove_message(voice: Path, name: str) -> Message:
    with _editing(voice) as (_, messages):
        if not (found := next((each for each in messages if each.id == name), None)):
            raise VoiceError(f"the voice has no message {name!r}; `hybrid-tts messages` lists ids")
        messages.remove(found)
    return found


def replace_messages(voice: Path, sources: Collection[str], rows: Iterable[MessageRow]) -> int:
    """Put `rows` in place of the messages from the corpora named `sources`, and count them all.

    Other messages stay, and are still newer than the rows that the voice had before them.
    """
    rows = list(rows)
    if not rows and not read_messages(Storage(voice)):
        return 0
    with _editing(voice) as (folder, messages):
        ages = {(each.file, each.text, each.tone): age for age, each in enumerate(messages)}
        kept = [(age, each) for age, each in enumerate(messages) if each.source not in sources]
        taken, listed = {each.id for _, each in kept}, []
        for row in rows:
            listed.append(_stored(folder, _with_free_id(row, taken)))
            taken.add(listed[-1].id)
        own = (ages.get((each.file, each.text, each.tone), len(messages)) for each in listed)
        ordered = [*kept, *zip(accumulate(own, max), listed, strict=True)]
        messages[:] = [each for _, each in sorted(ordered, key=lambda pair: pair[0])]
    return len(messages)
