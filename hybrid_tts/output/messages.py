"""A voice's messages as named WAV files and a table, for other programs."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from hybrid_tts.audio.writer import to_int16
from hybrid_tts.build.corpus.types import MESSAGE_TABLE
from hybrid_tts.errors import VoiceError
from hybrid_tts.output.guard import check_own_outputs
from hybrid_tts.speak.messages import Message, MessageBank, read_messages, read_samples
from hybrid_tts.speak.storage import Storage
from hybrid_tts.system.files import is_signed, make_folder, replacing
from hybrid_tts.textio.tables import is_file_name, write_csv

_SIGNATURE = "messages"
_MAX_TEXT_BYTES, _MAX_TONE_BYTES = 90, 30


def stored_bank(voice: Path) -> MessageBank:
    """Without opening the voice's audio and tables."""
    storage = Storage(voice)
    return MessageBank(read_messages(storage), storage.manifest().gain)


def _plain(text: str, most: int) -> str:
    words = re.sub(r'[/\\:*?"<>|.=+@]', " ", "".join(filter(str.isprintable, text))).split()
    return " ".join(words).encode()[:most].decode(errors="ignore").strip(" -")


def _names(messages: Sequence[Message], bank: MessageBank) -> Iterator[str]:
    """Distinct also on file systems that ignore case."""
    taken = set[str]()
    for message in messages:
        tone = _plain(message.tone, _MAX_TONE_BYTES)
        notes = [tone] * bool(tone) + ["earlier take"] * (not bank.is_heard(message))
        stem = _plain(message.text, _MAX_TEXT_BYTES) + "".join(f" ({note})" for note in notes)
        stem = stem.strip() if is_file_name(stem.strip() or ".") else f"message {len(taken) + 1}"
        name, number = stem, 1
        while name.casefold() in taken:
            name = f"{stem} {(number := number + 1)}"
        taken.add(name.casefold())
        yield f"{name}.wav"


def export_messages(voice: Path, folder: Path) -> int:
    """Each is as it was recorded: with no gain, and at its own rate."""
    import soundfile

    bank, storage = stored_bank(voice), Storage(voice)
    if not (messages := bank.messages):
        raise VoiceError(f"the voice at {voice} has no messages; bank some first")
    names = list(_names(messages, bank))
    paths = [folder / name for name in (*names, MESSAGE_TABLE)]
    new = [path for path in paths if not is_signed(path, _SIGNATURE)]
    check_own_outputs(new, [voice], signature=_SIGNATURE)
    make_folder(folder)
    for message, name in zip(messages, names, strict=True):
        samples, is_short = read_samples(storage, message), message.sample_type == "int16"
        with replacing(folder / name, _SIGNATURE) as draft, draft.open("wb") as file:
            samples = to_int16(samples) if is_short else samples / max(abs(samples).max(), 1)
            subtype = "PCM_16" if is_short else "PCM_24"  # few programs play floats
            soundfile.write(file, samples, message.sample_rate, subtype, format="WAV")
    rows = (
        (name, message.text, message.tone, round(message.seconds, 2))
        for message, name in zip(messages, names, strict=True)
    )
    write_csv(paths[-1], ("file", "text", "tone", "seconds"), rows, _SIGNATURE)
    return len(messages)
