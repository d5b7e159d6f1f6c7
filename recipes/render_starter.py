"""Render the starter voice's synthetic recordings as a corpus in the LJ Speech layout.

With --model and --first, it renders another Piper voice for the base.
Needs piper-tts (GPL, so never a dependency of the package), huggingface_hub and soxr.
Run it again to resume. Piper's noise is seeded once, so only uninterrupted renderings are the same.
"""

import argparse
import hashlib
import json
import logging
from importlib.resources import files
from pathlib import Path

import numpy as np
import onnxruntime
import soundfile
import soxr
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from piper import PiperConfig, PiperVoice, SynthesisConfig

from hybrid_tts.errors import OutputError
from hybrid_tts.system.files import make_folder, replacing
from hybrid_tts.system.progress import track

MODEL_REPOSITORY = "rhasspy/piper-voices"
MODEL_FILE = "en/en_US/john/medium/en_US-john-medium.onnx"
# Low noise and one gain for every take keep the takes alike, so that their pieces join well.
DELIVERY = SynthesisConfig(
    noise_scale=0.2, noise_w_scale=0.2, length_scale=1.15, normalize_audio=False
)
SAMPLE_RATE = 24_000
MARGIN_SECONDS = 0.12
MARGIN_DBFS = -75.0
PEAK_LIMIT = 0.99
ATTEMPTS = 5

log = logging.getLogger(__name__)


def take_id(sentence: str) -> str:
    """An id from the content, so that reordering or editing the script keeps finished takes."""
    return hashlib.sha256(sentence.encode()).hexdigest()[:12]


def load_piper(model: str, threads: int) -> PiperVoice:
    config = Path(hf_hub_download(MODEL_REPOSITORY, f"{model}.json"))
    onnxruntime.set_seed(0)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    session = onnxruntime.InferenceSession(
        hf_hub_download(MODEL_REPOSITORY, model), options, ["CPUExecutionProvider"]
    )
    return PiperVoice(session, PiperConfig.from_dict(json.loads(config.read_bytes())))


def speak(piper: PiperVoice, sentence: str) -> NDArray[np.float32]:
    """Unclipped speech, (samples,) at SAMPLE_RATE, full scale 1."""
    for _ in range(ATTEMPTS):
        chunks = [chunk.audio_float_array for chunk in piper.synthesize(sentence, DELIVERY)]
        speech = soxr.resample(np.concatenate(chunks), piper.config.sample_rate, SAMPLE_RATE, "VHQ")
        if np.abs(speech).max() < PEAK_LIMIT:
            return np.asarray(speech, dtype=np.float32)
        log.warning("rendering again after clipping: %s", sentence)
    raise SystemExit(f"every take of {sentence!r} clips; reword it")


def add_margins(speech: NDArray[np.float32], seed: int) -> NDArray[np.float32]:
    """Put faint noise at both ends of (samples,); digital silence has no log spectrum."""
    shape = (2, round(MARGIN_SECONDS * SAMPLE_RATE))
    before, after = np.random.default_rng(seed).normal(0, 10 ** (MARGIN_DBFS / 20), shape)
    return np.concatenate([before, speech, after], dtype=np.float32)


def render_corpus(sentences: list[str], out_dir: Path, model: str, threads: int) -> None:
    make_folder(out_dir / "wavs")
    takes = {sentence: out_dir / "wavs" / f"{take_id(sentence)}.flac" for sentence in sentences}
    missing = [sentence for sentence, path in takes.items() if not path.exists()]
    if missing:
        piper = load_piper(model, threads)
        for sentence in track(missing, f"Rendering {len(missing)} sentences"):
            samples = add_margins(speak(piper, sentence), seed=int(take_id(sentence), 16))
            with replacing(takes[sentence]) as draft:
                soundfile.write(draft, samples, SAMPLE_RATE, subtype="PCM_16")
    with replacing(out_dir / "metadata.csv") as draft:
        rows = (f"{path.stem}|{sentence}\n" for sentence, path in takes.items())
        draft.write_text("".join(rows), encoding="utf-8")
    seconds = sum(soundfile.info(path).duration for path in takes.values())
    log.info("%d takes, %.1f minutes, in %s", len(takes), seconds / 60, out_dir)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out_dir", type=Path, help="the corpus folder to write")
    parser.add_argument("--script", type=Path, help="one sentence a line (default: shipped script)")
    parser.add_argument("--first", type=int, help="only this many sentences")
    parser.add_argument("--model", default=MODEL_FILE, help=f"a file of {MODEL_REPOSITORY}")
    parser.add_argument("--threads", type=int, default=0, help="CPU threads (default: all cores)")
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    for logger in (log, logging.getLogger("hybrid_tts")):
        logger.setLevel(logging.INFO)
    script = arguments.script or files("hybrid_tts.text") / "data" / "script-en.txt"
    try:
        lines = script.read_text(encoding="utf-8").splitlines()
        sentences = [line.strip() for line in lines if line.strip()][: arguments.first]
        render_corpus(sentences, arguments.out_dir, arguments.model, arguments.threads)
    except (OSError, OutputError) as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    main()
