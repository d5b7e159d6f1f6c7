"""Writing a voice as one zip file."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from msgspec.structs import replace

from hybrid_tts.audio.writer import audio_file
from hybrid_tts.errors import OutputError, VoiceError
from hybrid_tts.prepare.exclusion_store import write_exclusions
from hybrid_tts.prepare.prepared import PreparedInventory, write_own_tables
from hybrid_tts.prepare.writer import OPUS_RATES, rename_by_digest, write_manifest
from hybrid_tts.settings.modes import CORE_MODE
from hybrid_tts.speak.exclusions import EXCLUSIONS_NAME
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.manifest import FORMAT_VERSION, MANIFEST_NAME, StoredFile
from hybrid_tts.speak.messages import MESSAGES_FOLDER, MESSAGES_NAME, read_messages
from hybrid_tts.speak.storage import MAX_UNPACKED_BYTES, is_packed_voice
from hybrid_tts.system.files import locked, make_folder, replacing, require_writable
from hybrid_tts.system.progress import track
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.zips import UnsafeZip, open_zip, zip_member

BLOCK_SAMPLES = 1 << 21
PRIVACY_NOTE = (
    "The file holds the speaker's recordings and their text. Anyone who has it can hear them, "
    "and can make the voice say anything."
)


def _write_opus(voice: Inventory, folder: Path) -> StoredFile:
    """Opus has few rates. The samples go in unchanged under the next one up, so that the pitch
    marks still hold; the manifest's rate is the true one."""
    rate = min(rate for rate in OPUS_RATES if rate >= voice.sample_rate)
    with audio_file(folder / "audio.opus", rate, format="opus") as writer:
        for start in track(range(0, len(voice.audio), BLOCK_SAMPLES), "compressing the audio"):
            writer.write(voice.audio[start : start + BLOCK_SAMPLES])
    return rename_by_digest(folder / "audio.opus")


def _gather(voice: PreparedInventory, folder: Path, *, small: bool) -> None:
    """Write into `folder` all that the packed file holds."""
    files = voice.manifest.files
    if compresses := small and files.audio.name.endswith(".pcm"):
        files = replace(files, audio=_write_opus(voice, folder))
    for file in voice.contents if compresses else files.present():
        with (folder / file.name).open("wb") as copy:
            copy.writelines(voice.storage.blocks(file))
    write_manifest(folder, replace(voice.manifest, format_version=FORMAT_VERSION, files=files))
    for_browsers = [CORE_MODE] if files.labels else []
    write_own_tables(folder if compresses else voice.path, folder, for_browsers)
    if lexicon := voice.lexicon_text():
        (folder / LEXICON_NAME).write_bytes(lexicon.encode())
    if exclusions := voice.exclusions():  # with the user's own, for a read-only voice
        write_exclusions(folder / EXCLUSIONS_NAME, exclusions)
    if messages := read_messages(voice.storage):
        (folder / MESSAGES_NAME).write_bytes(voice.storage.text_file(MESSAGES_NAME) or b"")
        (folder / MESSAGES_FOLDER).mkdir()
        for file in {message.file for message in messages}:
            content = voice.storage.read(file, f"{MESSAGES_FOLDER}/")
            (folder / MESSAGES_FOLDER / file.name).write_bytes(content)


def _write_zip(folder: Path, path: Path) -> None:
    with ZipFile(path, "w") as archive:
        sources = filter(Path.is_file, folder.rglob("[!.]*"))
        for source in sorted(sources, key=lambda each: each.parts):  # Windows would ignore case
            member = zip_member(source.relative_to(folder).as_posix())
            member.file_size, member.external_attr = source.stat().st_size, 0o644 << 16
            with source.open("rb") as file, archive.open(member, "w") as target:
                shutil.copyfileobj(file, target)


@contextmanager
def unpacked(voice: Path) -> Iterator[Path]:
    """The folder of a voice that is known to open. A packed one is packed again afterwards."""
    if not voice.is_file():
        yield voice
        return
    with locked(voice), TemporaryDirectory() as scratch, replacing(voice, None) as draft:
        try:
            with open_zip(voice, MAX_UNPACKED_BYTES) as archive:
                archive.extractall(scratch)
        except UnsafeZip as error:
            raise VoiceError(f"the voice file {voice} {error}; copy it again") from error
        yield next(Path(scratch).rglob(MANIFEST_NAME)).parent
        _write_zip(Path(scratch), draft)


def pack_voice(path: Path, output: Path, *, small: bool = False) -> None:
    """Lossless unless `small`. Messages always are."""
    voice = PreparedInventory(path)
    if output.is_dir():
        raise OutputError(f"{output} is a folder; name a file, such as mine.voice")
    if output.is_file() and output.stat().st_size and not is_packed_voice(output):
        raise OutputError(f"{output} exists, and is not a voice; choose another name")
    make_folder(output.parent)
    require_writable(output)
    with TemporaryDirectory() as scratch, replacing(output) as draft:
        _gather(voice, Path(scratch), small=small)
        _write_zip(Path(scratch), draft)
