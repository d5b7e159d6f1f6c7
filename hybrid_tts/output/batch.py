"""A WAV file for each line of a list, or for each recording, in one folder."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from hybrid_tts.errors import AudioError, OutputError, TextError
from hybrid_tts.output.guard import check_own_outputs
from hybrid_tts.output.narrator import Narrator
from hybrid_tts.speech import Speech
from hybrid_tts.system.files import make_folder
from hybrid_tts.system.processes import parallel_map
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import core_count
from hybrid_tts.targets import Targets
from hybrid_tts.textio.tables import read_batch
from hybrid_tts.voice import Voice

CHARACTERS_PER_PROCESS = 1000  # about what is spoken in the time that a process takes to start


def _speak_line(narrator: Narrator, batch: Path, name: str, text: str) -> Speech:
    try:
        speech = narrator.voice.synthesize(text, narrator.mode, **narrator.options)
    except TextError as error:
        raise TextError(f"{batch}, id {name}: {error}") from error
    return Speech(speech.audio, speech.sample_rate)  # the timings are slow to pickle


def process_count(lines: Sequence[tuple[str, str]], jobs: int | None) -> int:
    worthwhile = sum(len(text) for _, text in lines) // CHARACTERS_PER_PROCESS
    return max(1, min(jobs or core_count(), worthwhile, len(lines)))


def say_batch(narrator: Narrator, batch: Path, out_dir: Path, jobs: int | None) -> None:
    """Speak each `id|text` line of `batch` to out_dir/ID.wav."""
    lines, speak = read_batch(batch, narrator.voice.language), partial(_speak_line, narrator, batch)
    paths = [out_dir / f"{name}.wav" for name, _ in lines]
    check_own_outputs(paths, [batch])
    narrator.prepare()
    make_folder(out_dir)
    with closing(parallel_map(speak, lines, process_count(lines, jobs))) as results:
        # Only this process writes, so a child can be stopped at any moment.
        for index, speech in track(results, f"Speaking into {out_dir}", len(lines)):
            speech.save(paths[index], narrator.sample_rate)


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

    outputs = [out_dir / f"{recording.stem}.wav" for recording in recordings]
    check_own_outputs(outputs, recordings)
    return list(zip(recordings, outputs, strict=True))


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
        if recording.suffix.lower() == ".npz":
            speech = speaker.render(Targets.load(recording), mode, overrides=overrides)
        else:
            speech = speaker.resynthesize(recording, mode, overrides=overrides)
        speech.save(output)
