"""A voice's message bank: recordings that are played whole, and how their text is looked up."""

import os
import re
import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np
from msgspec import Struct

from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.schema import Group, between, suggestion
from hybrid_tts.speak.manifest import NewerVoice, StoredFile, damaged
from hybrid_tts.speak.storage import Storage

MESSAGES_NAME, MESSAGES_FOLDER, MESSAGES_VERSION = "messages.json", "messages", 1
MAX_MESSAGE_CHARACTERS = 20_000
MESSAGE_RATES = (4000, 384_000)  # Hz
SAMPLE_TYPES = {"int16": "<i2", "float32": "<f4"}
SOUND = re.compile(r"\[[^\[\]]{1,100}\](?!\()")  # and not a Markdown link
_MAX_PEAK = 0.9  # with room for what a lower sample rate adds
_ACCENT = re.compile("[\u0300-\u036f\ufe0e\ufe0f]")
_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(ord("!"), ord("~") + 1)}
_STROKED = str.maketrans("øłđı", "oldi")
_APOSTROPHE = re.compile("[’‘ʼ`´]")
# Marks that change a number.
_IN_NUMBER = re.compile(r"(?<=\d)[.,:/-](?=\d)|(?<!\w)[.-](?=\d)")
_SIGNS, _FIRST_EMOJI = "%‰&@#", "\u2600"


class Message(Group, frozen=True):
    id: str
    text: str
    tone: str
    source: str  # the name of the corpus that lists it; empty if it was added by itself
    sample_rate: Annotated[int, between(*MESSAGE_RATES)]
    sample_type: Literal["int16", "float32"]
    peak: Annotated[float, between(0, 1e6)]
    offset: float  # seconds into the user's file at which the kept audio starts
    file: StoredFile

    @property
    def seconds(self) -> float:
        return self.file.size / np.dtype(self.sample_type).itemsize / self.sample_rate


class _Version(Struct):
    format_version: int


class _Listing(_Version):
    messages: list[Message]


def read_messages(storage: Storage) -> list[Message]:
    """The oldest first."""
    if (content := storage.text_file(MESSAGES_NAME)) is None:
        return []
    try:
        if msgspec.json.decode(content, type=_Version).format_version > MESSAGES_VERSION:
            raise NewerVoice(
                f"the messages of the voice at {storage.path} are from a newer release; "
                "upgrade hybrid-tts"
            )
        return msgspec.json.decode(content, type=_Listing).messages
    except (msgspec.MsgspecError, UnicodeError, RecursionError) as error:
        raise damaged(storage.path, f"{MESSAGES_NAME} cannot be read ({error!s:.80})") from error


def read_samples(storage: Storage, message: Message) -> np.ndarray:
    """Float32 (S,) at the message's own rate, as they were recorded."""
    content = storage.read(message.file, f"{MESSAGES_FOLDER}/")
    kind = np.dtype(SAMPLE_TYPES[message.sample_type])
    samples = np.frombuffer(content, kind, len(content) // kind.itemsize)
    if not (len(samples) and np.isfinite(samples).all()):
        raise damaged(storage.path, f"the message {message.id!r} holds no audio")
    return samples.astype(np.float32) / np.float32(32768 if kind.kind == "i" else 1)


class Wording(Struct, frozen=True):
    """A text without its case, accents and punctuation, and what is left to choose by."""

    letters: str  # with no spaces
    spaces: frozenset[int]  # places in `letters`
    breaks: frozenset[int]  # those, and where only punctuation stood
    accented: str
    marked: str  # with all but a closing full stop or comma
    closing: str  # "?", "!" or ""

    def is_worded_as(self, other: "Wording") -> bool:
        """Punctuation may stand for a space or for none, but `nowhere` is not `now here`."""
        spaced = self.spaces <= other.breaks and other.spaces <= self.breaks
        return self.letters == other.letters and spaced


def _is_meaningful(letter: str) -> bool:
    kind = unicodedata.category(letter)
    is_sign = kind in ("Sm", "Sc") or (kind == "So" and letter < _FIRST_EMOJI)
    return kind[0] in "LMN" or letter in _SIGNS or (is_sign and letter not in "~|")


def wording(text: str) -> Wording:
    text = unicodedata.normalize("NFD", text.casefold().translate(_FULL_WIDTH))
    text = " ".join(_APOSTROPHE.sub("'", text).split())
    bare = _ACCENT.sub("", text).translate(_STROKED).replace("\u2212", "-")
    kept = {match.start() for match in _IN_NUMBER.finditer(bare)}
    for sound in SOUND.finditer(bare):  # with its brackets, so that the plain word is not it
        is_wordless = not any(map(_is_meaningful, sound[0]))
        kept.update(range(*sound.span()) if is_wordless else (sound.start(), sound.end() - 1))
    letters: list[str] = []
    spaces, breaks = set[int](), set[int]()
    for index, letter in enumerate(bare):
        if index in kept or _is_meaningful(letter):
            letters.append(letter)
        if letter in "[]" and index in kept:
            breaks.update((len(letters) - 1, len(letters)))
        elif not (index in kept or _is_meaningful(letter)):
            breaks.add(len(letters))
            if letter == " ":
                spaces.add(len(letters))
    tail = text[len(text.rstrip("?؟!.…'\"”») ")) :]
    return Wording(
        "".join(letters) or bare.replace(" ", ""),  # an emoji alone is its own word
        frozenset(spaces - {0, len(letters)}),
        frozenset(breaks),
        "".join(filter(_is_meaningful, text.replace("\ufe0f", ""))),
        text if text.endswith("..") else text.rstrip(".,;:。 "),
        "?" if re.search("[?؟]", tail) else "!" if "!" in tail else "",
    )


def tone_key(tone: str | None) -> str:
    return wording(tone).letters if tone else ""


class MessageBank:
    """`gain` is the factor that brought the speaker's usual take to the voice's level."""

    def __init__(self, messages: Sequence[Message], gain: float) -> None:
        self.messages = tuple(messages)
        loudest = max((message.peak for message in messages), default=0)
        self.gain = min(gain, _MAX_PEAK / loudest) if loudest else gain
        self._by_letters: dict[str, list[tuple[Wording, Message]]] = defaultdict(list)
        for message in reversed(messages):
            worded = wording(message.text)
            self._by_letters[worded.letters].append((worded, message))
        self._sorted = sorted(self._by_letters)
        self.longest = max((len(message.text) for message in messages), default=0)
        self.sounds = {sound for letters in self._sorted for sound in SOUND.findall(letters)}
        self.tones = {tone_key(message.tone): message.tone for message in messages if message.tone}

    def check_tone(self, tone: str | None) -> None:
        if tone is not None and not isinstance(tone, str):
            raise SettingsError(f"tone must be a name, not {tone!r:.40}")
        if tone and tone_key(tone) not in self.tones:
            hint = suggestion(tone, self.tones.values()) if self.tones else "bank one first"
            raise SettingsError(f"no banked message has the tone {tone!r:.40}; {hint}")

    def find(self, asked: Wording, tone: str | None = None) -> Message | None:
        """The tone chooses first, then accents and punctuation, then having no tone, then age."""
        wanted = tone_key(tone)

        def fit(entry: tuple[Wording, Message]) -> tuple[bool, ...]:
            own, message = entry
            return (
                bool(wanted) and tone_key(message.tone) == wanted,
                own.accented == asked.accented,
                own.closing == asked.closing,
                own.marked == asked.marked,
                not message.tone,
            )

        found = [e for e in self._by_letters.get(asked.letters, ()) if e[0].is_worded_as(asked)]
        return max(found, key=fit)[1] if found else None

    def continues(self, letters: str) -> bool:
        """Whether a longer message starts with these letters of a Wording."""
        index = bisect_right(self._sorted, letters)
        return index < len(self._sorted) and self._sorted[index].startswith(letters)

    def is_heard(self, message: Message) -> bool:
        """False for one that was recorded again."""
        return self.find(wording(message.text), message.tone) is message


def listing_state(path: Path) -> object:
    """What changes when the messages of the voice at `path` do. None if the voice is gone."""
    for file in (f"{path}/{MESSAGES_NAME}", path):  # asked for in every call, and pathlib is slow
        try:
            status = os.stat(file)
        except OSError:
            continue
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None
