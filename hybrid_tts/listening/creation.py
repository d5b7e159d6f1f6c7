"""Making a test's folder, with audio that tells systems apart only by how they sound."""

import logging
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_tts.audio.files import audio_info, read_audio, speech_level, write_audio
from hybrid_tts.errors import AudioError, SettingsError
from hybrid_tts.listening.sources import Stimuli
from hybrid_tts.listening.study import (
    KINDS,
    Item,
    ListeningError,
    Study,
    Timing,
    clip_path,
    read_versioned,
    save_study,
)
from hybrid_tts.settings.schema import from_dict, suggestion
from hybrid_tts.system.files import new_folder, unwritable
from hybrid_tts.system.progress import track

LEVEL = 10 ** (-26 / 20)  # of the active speech
_PEAK = 0.98
_ONSET = 0.1  # times the speech level
_LEAD_SECONDS = 0.25  # kept before the onset, for weak first consonants
EXPLANATION_VERSION = 1
_SAME_LENGTH_SECONDS = 0.01
MAX_PER_SCREEN = 12
MAX_SENTENCES = 500
MAX_SECONDS = 60

log = logging.getLogger(__name__)


def _levelled(path: Path, rate: int) -> np.ndarray:
    samples = read_audio(path, rate)[0]
    if not (level := speech_level(samples, rate)):
        raise AudioError(f"{path} is silent; replace it, or leave its sentence out")
    return samples * (LEVEL / level)


def _with_even_lead(samples: np.ndarray, rate: int) -> np.ndarray:
    onset, lead = int(np.argmax(np.abs(samples) > _ONSET * LEVEL)), round(_LEAD_SECONDS * rate)
    return np.pad(samples[max(onset - lead, 0) :], (max(lead - onset, 0), 0))


def matched(paths: Sequence[Path], rate: int, *, keep_times: bool) -> list[np.ndarray]:
    """One sentence's files, as (samples,) arrays of one rate in Hz, level, lead and length."""
    clips = [_levelled(path, rate) for path in paths]
    if not keep_times:
        clips = [_with_even_lead(clip, rate) for clip in clips]
    gain = min(1.0, _PEAK / max(float(np.abs(clip).max()) for clip in clips))
    length = max(map(len, clips))
    return [np.pad(gain * clip, (0, length - len(clip))) for clip in clips]


def _place_outliers(unit: dict[str, Any], phones: list[dict[str, Any]]) -> None:
    """A join's cost falls on the unit's first phone; any other, on the one nearest its middle."""
    heard = [p for p in phones if p["start"] < unit["end"] and p["end"] > unit["start"]]
    if not heard:  # silence cannot be marked
        return
    middle = (unit["start"] + unit["end"]) / 2
    central = min(heard, key=lambda p: max(p["start"] - middle, middle - p["end"]))
    for cost in unit["outliers"]:
        phone = heard[0] if cost.startswith("join") else central
        phone["outliers"] = sorted({*phone["outliers"], cost})


def read_timing(audio: Path) -> Timing:
    """Phone times and cost outliers, from the output of `explain --json` beside `audio`."""
    path = audio.with_suffix(".json")
    remedy = (
        "save this speech's `hybrid-tts explain --json` there, "
        "or give --voice and --sentences in place of SOURCE"
    )
    data = read_versioned(path, EXPLANATION_VERSION, remedy)
    try:
        words = [
            {"text": word["text"], "phones": [phone | {"outliers": []} for phone in word["phones"]]}
            for word in data["words"]
        ]
        phones = [phone for word in words for phone in word["phones"]]
        for unit in data["units"]:
            _place_outliers(unit, phones)
        timing = from_dict(Timing, {"words": words, "costs": list(data["whiskers"])})
        fits = abs(data["duration"] - audio_info(audio)[0]) <= _SAME_LENGTH_SECONDS
    except (KeyError, TypeError, AttributeError, SettingsError) as error:
        raise ListeningError(f"{path} is no explanation; {remedy}") from error
    if not (fits and phones):
        raise ListeningError(f"{path} does not describe {audio.name}; {remedy}")
    return timing


def check_request(kind: str, folder: Path) -> None:
    if kind not in KINDS:
        raise ListeningError(f"there is no kind of test called {kind}; {suggestion(kind, KINDS)}")
    if folder.is_file() or any(folder.glob("*")):
        raise ListeningError(f"{folder} exists, and may hold answers; choose a new folder")


def _check_stimuli(kind: str, stimuli: Stimuli, practice: int) -> None:
    systems, sentences = len(stimuli.audio), len(stimuli.sentences)
    if kind in ("mushra", "preference", "ranking") and systems < 2:
        raise ListeningError(f"a {kind} test compares systems; give two or more")
    if kind in ("mushra", "ranking") and systems > MAX_PER_SCREEN:
        raise ListeningError(f"a screen holds {MAX_PER_SCREEN} systems; choose with --system")
    if sentences > MAX_SENTENCES:
        raise ListeningError(f"a test holds {MAX_SENTENCES} sentences; choose with --first")
    if practice >= sentences:
        raise ListeningError("no sentence is left to test; add sentences, or lower --practice")
    if kind == "transcription" and not all(item.text for item in stimuli.sentences):
        raise ListeningError("transcripts are scored against the text; give --sentences")
    if kind in ("mos", "transcription") and (sentences - practice) % systems:
        log.warning(
            "%d sentences do not divide among %d systems, so a listener hears some systems less",
            *(sentences - practice, systems),
        )


def _reference(kind: str, stimuli: Stimuli, name: str | None) -> str | None:
    if kind != "mushra":
        if name:
            raise ListeningError("only a mushra test has a reference; drop --reference")
        return None
    name = name or stimuli.natural
    if name not in stimuli.audio:
        hint = suggestion(name or "", stimuli.audio)
        raise ListeningError(f"--reference must name the system that is the reference; {hint}")
    return name


def _lowest_rate(stimuli: Stimuli) -> int:
    rates = set()
    for path in (path for paths in stimuli.audio.values() for path in paths):
        seconds, rate = audio_info(path)
        if seconds > MAX_SECONDS:
            raise ListeningError(f"{path} is over {MAX_SECONDS} seconds long; cut it")
        rates.add(rate)
    if len(rates) > 1:
        log.warning("the sample rates differ, so all is played at the lowest, %d Hz", min(rates))
    return min(rates)


def create_study(
    kind: str, stimuli: Stimuli, folder: Path, reference: str | None = None, practice: int = 0
) -> Study:
    """Write a test that needs nothing outside `folder`, whole or not at all."""
    check_request(kind, folder)
    _check_stimuli(kind, stimuli, practice)
    readings, timed = list(zip(*stimuli.audio.values(), strict=True)), kind == "artefacts"
    study = Study(
        id=secrets.token_hex(16),
        kind=kind,
        systems=tuple(stimuli.audio),
        reference=_reference(kind, stimuli, reference),
        sentences=tuple(
            Item(sentence.id, sentence.text, tuple(map(read_timing, paths)) if timed else ())
            for sentence, paths in zip(stimuli.sentences, readings, strict=True)
        ),
        practice=practice,
    )
    rate, folder = _lowest_rate(stimuli), folder.resolve()
    try:
        with new_folder(folder) as draft:
            (draft / "audio").mkdir()
            for sentence, paths in enumerate(track(readings, "matching the audio")):
                for system, clip in enumerate(matched(paths, rate, keep_times=timed)):
                    write_audio(clip_path(draft, sentence, system), clip, rate)
            save_study(study, draft)
    except OSError as error:
        raise unwritable(folder, error) from error
    return study
