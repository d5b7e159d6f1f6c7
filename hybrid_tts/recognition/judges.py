"""Asking the judges: a speech recogniser and a predictor of opinion scores.

They run in a process of their own, since torch and FAISS cannot share one on macOS. Each verdict
is cached by the audio's content and the model, so nothing is judged twice.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from hybrid_tts.audio.files import audio_info
from hybrid_tts.errors import AudioError, HybridTTSError, SettingsError, require
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.system.cache import cache_folder
from hybrid_tts.system.files import file_digest, make_folder, replacing
from hybrid_tts.system.processes import Child
from hybrid_tts.system.progress import track
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, is_english, iso_code

VERDICT_VERSION = 1
MAX_SECONDS = 30  # Whisper hears no more at once
RECOGNISERS = {"wav2vec2": "facebook/wav2vec2-base-960h", "whisper": "openai/whisper-small"}
# Freed tensors stay with the process, which otherwise spends much of its time in page faults.
_GLIBC_TUNING = {"MALLOC_MMAP_THRESHOLD_": str(2**30), "MALLOC_TRIM_THRESHOLD_": str(2**30)}


class RecogniserUnavailable(HybridTTSError):
    """A model that is not on this machine, and cannot be downloaded."""


@dataclass(frozen=True)
class Judges:
    # A key of RECOGNISERS, a Hugging Face model's name, "none", or None for the language's usual.
    asr: str | None = None
    mos: bool = True
    bfloat16: bool = False
    language: str = DEFAULT_LANGUAGE

    def models(self) -> dict[str, str]:
        """The model for each kind of verdict that is wanted. Raises if its packages are missing."""
        models = {}
        if self.mos:
            require("eval", "torch", "distillmos")
            models["mos"] = f"distillmos {metadata.version('distillmos')}"
        if self.asr != "none":
            require("eval", "torch", "transformers", "jiwer", "whisper_normalizer")
            name = self.asr or ("wav2vec2" if is_english(self.language) else "whisper")
            if name == "wav2vec2" and not is_english(self.language):
                raise SettingsError(f"wav2vec2 cannot hear {self.language}; use --asr whisper")
            models["heard"] = RECOGNISERS.get(name, name)
        return models


def require_short(path: Path) -> None:
    if (seconds := audio_info(path)[0]) > MAX_SECONDS:
        raise AudioError(
            f"{path} lasts {seconds:.0f} s, over the limit of {MAX_SECONDS}; "
            "evaluate one sentence a file"
        )


def _identity(model: str) -> list[str]:
    """A name, and for a model in a local folder its content too."""
    files = sorted(Path(model).iterdir()) if Path(model).is_dir() else []
    return [model, *(file_digest(path) for path in files if path.is_file())]


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def _ask(tasks: dict[str, dict[Path, Path]], models: dict[str, str], judges: Judges) -> None:
    options = (judges.bfloat16, iso_code(judges.language))
    count = sum(map(len, tasks.values()))
    with Child({**_GLIBC_TUNING, "HF_HUB_DISABLE_TELEMETRY": "1"}) as child:
        answers = child.run("hybrid_tts.recognition.models:verdicts", tasks, models, *options)
        for path, verdict in track(answers, f"judging ({count} new verdicts)", count):
            with replacing(path) as draft:
                draft.write_text(json.dumps(verdict), "utf-8", newline="\n")


def judge(paths: Sequence[Path], judges: Judges) -> list[dict[str, Any]]:
    """For each file, its "mos" and the text that was "heard", as far as those are wanted."""
    models, folder = judges.models(), cache_folder().absolute() / "verdicts"
    digests = [file_digest(path) for path in paths]
    verdicts, tasks = {}, {}
    for kind, model in models.items():
        language = iso_code(judges.language) if kind == "heard" else None
        judge_key = (VERDICT_VERSION, kind, _identity(model), judges.bfloat16, language)
        verdicts[kind] = [folder / f"{cache_key(judge_key, digest)}.json" for digest in digests]
        pairs = zip(verdicts[kind], paths, strict=True)
        if missing := {verdict: path for verdict, path in pairs if _read(verdict) is None}:
            tasks[kind] = missing
    if tasks:
        make_folder(folder)
        _ask(tasks, models, judges)
    return [{kind: _read(verdicts[kind][row]) for kind in models} for row in range(len(paths))]
