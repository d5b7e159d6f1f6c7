"""Writing a voice as one zip file."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo, is_zipfile

from msgspec.structs import replace

from hybrid_tts.audio.writer import audio_file
from hybrid_tts.errors import OutputError
from hybrid_tts.prepare.exclusions import EXCLUSIONS_NAME, write_exclusions
from hybrid_tts.prepare.writer import OPUS_RATES, rename_by_digest, write_manifest
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.manifest import FORMAT_VERSION, MANIFEST_NAME, damaged
from hybrid_tts.system.files import make_folder, replacing, require_writable
from hybrid_tts.system.progress import track
from hybrid_tts.text.user_lexicon import LEXICON_NAME

BLOCK_SAMPLES = 1 << 21
PRIVACY_NOTE = (
    "The file holds the speaker's recordings and their text. Anyone who has it can hear them, "
    "and can make the voice say anything."
)


def _as_opus(voice: Inventory, scratch: Path) -> dict[str, Path]:
    """The audio and the manifest that take the place of the voice's own.

    Opus has few rates. The samples go in unchanged under the next one up, so that the pitch marks
    still hold; the manifest's rate is the true one.
    """
    rate = min(rate for rate in OPUS_RATES if rate >= voice.sample_rate)
    with audio_file(scratch / "audio.opus", rate, format="opus") as writer:
        for start in track(range(0, len(voice.audio), BLOCK_SAMPLES), "compressing the audio"):
            writer.write(voice.audio[start : start + BLOCK_SAMPLES])
    audio = rename_by_digest(scratch / "audio.opus")
    files = replace(voice.manifest.files, audio=audio)
    write_manifest(scratch, replace(voice.manifest, format_version=FORMAT_VERSION, files=files))
    return {name: scratch / name for name in (MANIFEST_NAME, audio.name)}


def _contents(voice: Inventory, scratch: Path, *, small: bool) -> dict[str, Path]:
    files = voice.manifest.files
    names = (MANIFEST_NAME, *(file.name for file in files.present()))
    contents = {name: voice.folder / name for name in names}
    if small and files.audio.name.endswith(".pcm"):
        del contents[files.audio.name]
        contents |= _as_opus(voice, scratch)
    if (lexicon := voice.folder / LEXICON_NAME).is_symlink():
        raise damaged(voice.path, f"{LEXICON_NAME} is a link")
    if lexicon.is_file():
        contents[LEXICON_NAME] = lexicon
    if exclusions := voice.exclusions.read():  # with the user's own, for a read-only voice
        contents[EXCLUSIONS_NAME] = scratch / EXCLUSIONS_NAME
        write_exclusions(contents[EXCLUSIONS_NAME], exclusions)
    return contents


def pack_voice(path: Path, output: Path, *, small: bool = False) -> None:
    """Lossless unless `small`."""
    voice = Inventory(path)
    if output.is_dir():
        raise OutputError(f"{output} is a folder; name a file, such as mine.voice")
    if (
        output.exists()
        and output.resolve().parent == voice.folder.resolve()
        and not is_zipfile(output)
    ):
        raise OutputError(f"{output} is one of the voice's own files; choose another name")
    if small and output.resolve() == path.resolve():
        raise OutputError(f"the small form would replace {path}; choose another name")
    make_folder(output.parent)
    require_writable(output)
    with TemporaryDirectory() as scratch:
        contents = _contents(voice, Path(scratch), small=small)
        with replacing(output) as draft, ZipFile(draft, "w") as archive:
            for name, source in contents.items():
                member = ZipInfo(name)
                member.compress_type, member.file_size = ZIP_DEFLATED, source.stat().st_size
                member.external_attr = 0o644 << 16
                with source.open("rb") as file, archive.open(member, "w") as target:
                    shutil.copyfileobj(file, target)
