"""The features and networks stages."""

import json
import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hybrid_tts.build.alignment import Labelled
from hybrid_tts.build.analysis import Analysed
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.workers import job_count
from hybrid_tts.build.training.distortion import measure_distortion
from hybrid_tts.build.training.examples import Examples
from hybrid_tts.build.training.record import NETWORK_NAMES, Loss, Training, start_checkpoints
from hybrid_tts.bundled import BASE
from hybrid_tts.settings.build import ModelSettings
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.speak.labels import Label
from hybrid_tts.speak.networks import Predictor, Trajectory, frame_times
from hybrid_tts.speak.streams import compact_streams
from hybrid_tts.system.files import file_digest, replacing
from hybrid_tts.system.processes import Child
from hybrid_tts.text.features import FEATURE_VERSION, linguistic_features
from hybrid_tts.text.phoneset import PhoneSet

EXAMPLE_VERSION = 2
NETWORK_VERSION = 5
MEASURED_SENTENCES = 100

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Networks:
    duration: Path
    acoustic: Path
    distortion: dict[str, dict[str, float]]  # by "training" and "validation"
    training: dict[str, Training]  # by network


def _example(
    item: Analysed, label: Label, phone_set: PhoneSet, rate: int, frame_ms: int, phase: bool
) -> dict[str, np.ndarray]:
    samples, marks = item.audio()
    streams = compact_streams(samples, marks, rate)
    times = frame_times(label.durations, frame_ms)
    trajectory = Trajectory.from_streams(streams, marks.positions / rate, times, frame_ms, phase)
    return {
        "linguistic": linguistic_features(label.utterance, phone_set).astype(np.float16),
        "durations": label.durations,
        "acoustic": trajectory.values.astype(np.float16),
    }


def write_examples(
    labelled: Sequence[Labelled],
    phone_set: PhoneSet,
    rate: int,
    model: ModelSettings,
    cache: StageCache,
) -> list[Path]:
    shape = (model.frame_ms, model.phase)
    common = cache_key(EXAMPLE_VERSION, FEATURE_VERSION, phone_set.to_dict(), shape)
    paths, calls = [], {}
    for item, label in labelled:
        content = (item.path.name, repr(label.utterance), label.durations.tolist())
        paths.append(cache.path("examples", ".npz", common, content))
        calls[paths[-1]] = (item, label, phone_set, rate, *shape)
    cache.fill(_example, calls, "making training examples")
    return paths


def held_out(labels: Sequence[Label], share: float) -> list[bool]:
    """Which recordings validate. Takes of one sentence stay together."""
    keys = [cache_key([word.text for word in label.utterance.words]) for label in labels]
    sentences = sorted(set(keys))
    chosen = set(sentences[: min(math.ceil(share * len(sentences)), len(sentences) - 1)])
    return [key in chosen for key in keys]


def run_trainer(outputs: dict[str, Path], *job: object) -> None:
    """Train in a process of its own: PyTorch's threads clash with FAISS's on some systems."""
    with Child() as child:
        list(child.run("hybrid_tts.build.trainer:train", outputs, *job))


def _adapts(examples: Sequence[Path], model: ModelSettings) -> bool:
    minutes = 0.0
    for example in Examples(examples, model.frame_ms):
        minutes += len(example.acoustic) * model.frame_ms / 60_000
        if minutes >= model.warm_start_minutes:
            return False
    return True


def _quantised(network: Path, cache: StageCache) -> Path:
    from hybrid_tts.build.training.quantisation import QUANTISER_VERSION, quantise

    path = cache.path("networks", ".onnx", "quantised", QUANTISER_VERSION, file_digest(network))
    if not path.exists():
        with replacing(path) as draft:
            draft.write_bytes(quantise(network.read_bytes()))
    return path


def _starts(training: Sequence[Path], model: ModelSettings) -> dict[str, Path]:
    """The weights that each network is adapted from. Empty if they start from nothing."""
    if model.start is not None:
        return start_checkpoints(model.start)
    adapts = _adapts(training, model)
    return {name: BASE / f"{name}.onnx" for name in NETWORK_NAMES} if adapts else {}


def train_networks(
    examples: Sequence[Path],
    validates: Sequence[bool],
    rate: int,
    model: ModelSettings,
    cache: StageCache,
) -> Networks:
    training = [path for path, held in zip(examples, validates, strict=True) if not held]
    validation = [path for path, held in zip(examples, validates, strict=True) if held]
    split = [[path.name for path in part] for part in (training, validation)]
    common = (NETWORK_VERSION, model.kind, model.optimiser, model.seed, split)
    starts, paths, missing = _starts(training, model), {}, {}
    for name in NETWORK_NAMES:
        shares = (model.warm_start_rate, model.warm_start_length)
        origin = (file_digest(starts[name]), shares) if starts else None
        key = (name, common, getattr(model, name), origin)
        files = [cache.path("networks", suffix, *key) for suffix in (".onnx", ".pt", ".json")]
        paths[name] = files[0]
        if not all(file.exists() for file in files):
            missing[name] = paths[name]
    if missing:
        threads = job_count(cache.compute)
        run_trainer(missing, training, model, starts, rate, threads, (), validation)
    trained = {
        name: Training(
            tuple(Loss(*row) for row in json.loads(path.with_suffix(".json").read_bytes())),
            path.with_suffix(".pt"),
        )
        for name, path in paths.items()
    }
    if model.kind == "convolutional":  # the paper's networks are kept as published
        paths = {name: _quantised(path, cache) for name, path in paths.items()}
    duration, acoustic = paths["duration"], paths["acoustic"]
    predictor = Predictor(duration.read_bytes(), acoustic.read_bytes(), model.frame_ms)
    distortion = {
        name: measure_distortion(predictor, Examples(part[:MEASURED_SENTENCES], model.frame_ms))
        for name, part in (("training", training), ("validation", validation))
        if part
    }
    return Networks(duration, acoustic, distortion, trained)
