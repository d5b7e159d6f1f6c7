"""The engines that are compared, and the measures that all of them have."""

import json
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from benchmarks.loaded import FESTIVAL_VOICE
from benchmarks.processes import THREAD_VARIABLES, BenchmarkError, run
from hybrid_tts.bundled import STARTER

TITLES = {"hybrid": "hybrid-tts", "piper": "Piper", "festival": "Festival HTS", "flite": "Flite"}
PIPER_REPOSITORY = "rhasspy/piper-voices"
PIPER_MODEL = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"


@dataclass(frozen=True)
class Engine:
    name: str
    command: tuple[str, ...]  # reads standard input; the output file's name is added
    model: str = ""
    threaded: bool = False


def _piper_model() -> str:
    if not (find_spec("piper") and find_spec("huggingface_hub")):
        raise BenchmarkError("it is not installed; run `pip install piper-tts huggingface_hub`")
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    names = (PIPER_MODEL, f"{PIPER_MODEL}.json")
    cached = [try_to_load_from_cache(PIPER_REPOSITORY, name) for name in names]
    if all(isinstance(path, str) for path in cached):
        return str(cached[0])
    try:
        model, _ = (hf_hub_download(PIPER_REPOSITORY, name) for name in names)
    except Exception as error:  # the hub's and its HTTP client's errors share no base
        raise BenchmarkError(f"its voice could not be downloaded ({error!r:.80})") from error
    return str(model)


def find_engine(name: str, voice: Path) -> Engine:
    if name == "hybrid":
        return Engine(name, ("hybrid-tts", "say", "--voice", str(voice), "-o"), str(voice))
    if name == "piper":
        model = _piper_model()
        return Engine(name, ("piper", "-m", model, "-f"), model, True)
    command, packages = {
        "festival": (("text2wave", "-eval", FESTIVAL_VOICE, "-o"), "festival festvox-us-slt-hts"),
        "flite": (("flite", "-voice", "slt", "-f", "-", "-o"), "flite"),
    }[name]
    if not shutil.which(command[0]):
        raise BenchmarkError(f"it is not installed; on Debian, run `apt install {packages}`")
    return Engine(name, command)


def measure_loaded(engine: Engine, sentences: Sequence[str]) -> dict[str, float]:
    """As installed; and the speed with the better of its default threads and one, if it has any."""
    command = [sys.executable, "-m", "benchmarks.loaded", engine.name, engine.model]
    settings = [{}, dict.fromkeys(THREAD_VARIABLES, "1")] if engine.threaded else [{}]
    results = [json.loads(run(command, stdin="\n".join(sentences), env=e).output) for e in settings]
    return results[0] | {"best_throughput": max(result["throughput"] for result in results)}


def measure_process(engine: Engine, sentence: str) -> dict[str, float]:
    """One run, after one that fills the bytecode and file caches."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "speech.wav")
        _, timed = (run([*engine.command, output], stdin=sentence) for _ in range(2))
        if not output.exists() or output.stat().st_size < 1000:
            raise BenchmarkError(f"{engine.command[0]} wrote no speech")
    return {"process": timed.seconds, "memory": timed.peak_mb}


def measure_first_use(sentence: str) -> float:
    """Seconds for the starter's first sentence, before which it is decoded and indexed."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*find_engine("hybrid", STARTER).command, str(Path(folder, "speech.wav"))]
        return run(command, stdin=sentence, env={"HYBRID_TTS_CACHE": folder}).seconds
