"""Copy synthesis of several files into one folder."""

from collections.abc import Sequence
from pathlib import Path

from hybrid_tts.errors import AudioError, OutputError
from hybrid_tts.system.files import make_folder
from hybrid_tts.system.progress import track
from hybrid_tts.voice import Voice


def _plan_outputs(recordings: list[Path], out_dir: Path) -> list[tuple[Path, Path]]:
    """Pair each recording with its output, refusing any plan that would lose a file."""
    by_stem: dict[str, Path] = {}
    for recording in recordings:
        if not recording.is_file():
            raise AudioError(f"there is no file at {recording}; give the paths of audio files")
        stem = recording.stem.casefold()  # macOS and Windows ignore case
        if stem in by_stem:
            raise OutputError(
                f"{by_stem[stem]} and {recording} would both become {recording.stem}.wav; "
                "rename one, or give each its own --out-dir"
            )
        by_stem[stem] = recording

    inputs = {_identity(recording) for recording in recordings} - {None}
    plan = [(recording, out_dir / f"{recording.stem}.wav") for recording in recordings]
    for _, output in plan:
        # Resolved first, since "new/.." names nothing until the folder is made.
        if _identity(output.resolve()) in inputs:
            raise OutputError(f"writing {output} would replace an input; choose another --out-dir")
    return plan


def _identity(path: Path) -> tuple[int, int] | None:
    """What every name of one file has in common; None where there is no file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def write_copies(
    recordings: list[Path],
    out_dir: Path,
    voice: Path | None,
    mode: str | None,
    overrides: Sequence[str],
) -> None:
    outputs, speaker = _plan_outputs(recordings, out_dir), Voice.load(voice)
    make_folder(out_dir)
    for recording, output in track(outputs, f"Resynthesising into {out_dir}"):
        speaker.resynthesize(recording, mode, overrides=overrides).save(output)
