"""What a voice costs to build and to keep."""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.processes import BenchmarkError, Run, run
from hybrid_tts.audio.files import audio_info
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.voice import Voice


def corpus_seconds(corpus: Path) -> float:
    return sum(audio_info(item.path)[0] for item in load_corpus(corpus).recordings)


def cold_build(corpus: Path, voice: Path, overrides: Sequence[str] = ()) -> Run:
    """Build with no finished stage to reuse."""
    if voice.exists():
        raise BenchmarkError(f"{voice} exists already; name a new folder")
    print(f"Building from {corpus}", file=sys.stderr)
    command = ["hybrid-tts", "build", corpus, "-o", voice, *(f"--set={o}" for o in overrides)]
    with tempfile.TemporaryDirectory() as cache:
        return run(command, env={"HYBRID_TTS_CACHE": cache}, whole_tree=True)


def voice_bytes(inventory: Inventory) -> int:
    """Its files and the tables that its own mode opens, but not those that other modes left."""
    Voice(inventory).synthesize("Hello.")
    tables = [t for t in inventory._opened.values() if t.get("samples") is not inventory.audio]
    derived = sum(array.nbytes for table in tables for array in table.values())
    return derived + sum(file.size for file in inventory.manifest.files.present())


def hours(inventory: Inventory) -> float:
    return len(inventory.audio) / inventory.sample_rate / 3600
