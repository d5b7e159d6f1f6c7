"""The features and networks stages."""

import json
import logging
import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from hybrid_tts.build.alignment import Labelled
from hybrid_tts.build.analysis import Analysed
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.workers import job_count
from hybrid_tts.build.training.adaptation import (
    WITHOUT_PYTORCH,
    Start,
    needs_training,
    training_start,
)
from hybrid_tts.build.training.distortion import measure_distortion
from hybrid_tts.build.training.examples import Examples, Standardisation
from hybrid_tts.build.training.fit import PRIORS_NAME, OutputFit
from hybrid_tts.build.training.quantisation import QUANTISER_VERSION, quantise
from hybrid_tts.build.training.record import NETWORK_NAMES, Loss, Training, start_checkpoints
from hybrid_tts.bundled import BASE
from hybrid_tts.settings.build import ModelSettings
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.speak.labels import Label
from hybrid_tts.speak.networks import Predictor, Trajectory, frame_times
from hybrid_tts.speak.streams import compact_streams
from hybrid_tts.system.files import file_digest, replacing
from hybrid_tts.system.processes import Child
from hybrid_tts.system.threads import one_blas_thread
from hybrid_tts.text.features import FEATURE_VERSION, linguistic_features
from hybrid_tts.text.phoneset import PhoneSet

EXAMPLE_VERSION = 2
NETWORK_VERSION = 7
MEASURED_SENTENCES = 100
FITTED_MINUTES = 30  # of a longer corpus, an even sample is fitted

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Networks:
    duration: Path
    acoustic: Path
    distortion: dict[str, dict[str, float]]  # by "training" and "validation"
    training: dict[str, Training]  # by network
    is_only_fitted: bool
    advice: str  # if they could be better


@dataclass(frozen=True)
class _Corpus:
    training: list[Path]  # examples
    validation: list[Path]
    rate: int
    frame_ms: int
    language: str
    minutes: float  # of the training examples

    def key(self) -> list[list[str]]:
        return [[path.name for path in part] for part in (self.training, self.validation)]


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


def _quantised(network: Path, cache: StageCache) -> Path:
    path = cache.path("networks", ".onnx", "quantised", QUANTISER_VERSION, file_digest(network))
    if not path.exists():
        with replacing(path) as draft:
            draft.write_bytes(quantise(network.read_bytes()))
    return path


def _fit(
    name: str, corpus: _Corpus, parts: Sequence[Examples], cache: StageCache
) -> tuple[Path, Path]:
    """The base's network fitted to the training sentences, and to all of them."""
    origin = [file_digest(BASE / file) for file in (f"{name}.onnx", PRIORS_NAME)]
    key = ("fitted", NETWORK_VERSION, name, origin, corpus.key())
    to_training, to_all = (cache.path("networks", ".onnx", *key, part) for part in range(2))
    losses = cache.path("networks", ".json", *key, 1)
    if to_training.exists() and to_all.exists() and losses.exists():
        return to_training, to_all
    fit = OutputFit(BASE, name, corpus.rate, Standardisation.of(parts[0], name == "acoustic"))
    every = math.ceil(corpus.minutes / FITTED_MINUTES)
    rows, held = (
        fit.rows([examples[index] for index in range(0, len(examples), every)])
        for examples in parts
    )
    layer = fit.solve(rows)
    loss = Loss(fit.loss(layer, rows), fit.loss(layer, held) if corpus.validation else None)
    made = {
        to_training: fit.export(layer),
        losses: json.dumps([loss]).encode(),
        to_all: fit.export(fit.solve(rows + held)),
    }
    for path, content in made.items():
        with replacing(path) as draft:
            draft.write_bytes(content)
    return to_training, to_all


def _fits(corpus: _Corpus, cache: StageCache) -> dict[str, tuple[Path, Path]]:
    parts = [Examples(paths, corpus.frame_ms) for paths in (corpus.training, corpus.validation)]
    with one_blas_thread():
        return {name: _fit(name, corpus, parts, cache) for name in NETWORK_NAMES}


def _starts(corpus: _Corpus, model: ModelSettings, cache: StageCache) -> dict[str, Start]:
    """What each network is adapted from. Empty if they start from nothing."""
    paths = {}
    if model.start is not None:
        paths = start_checkpoints(model.start)
    elif corpus.minutes < model.warm_start_minutes:
        paths = {name: fits[0] for name, fits in _fits(corpus, cache).items()}
    return {
        name: training_start(path, model, corpus.language, corpus.minutes)
        for name, path in paths.items()
    }


def _train(corpus: _Corpus, model: ModelSettings, cache: StageCache) -> dict[str, Path]:
    common = (NETWORK_VERSION, model.kind, model.optimiser, model.seed, corpus.key())
    starts, paths, missing = _starts(corpus, model, cache), {}, {}
    for name in NETWORK_NAMES:
        start = starts.get(name)
        origin = start and (file_digest(start.path), *astuple(start)[1:])
        key = (name, common, getattr(model, name), origin)
        files = [cache.path("networks", suffix, *key) for suffix in (".onnx", ".pt", ".json")]
        paths[name] = files[0]
        if not all(file.exists() for file in files):
            missing[name] = paths[name]
    if missing:
        threads = job_count(cache.compute)
        run_trainer(missing, corpus.training, model, starts, threads, corpus.validation)
    return paths


def _record(network: Path, weights_suffix: str) -> Training:
    losses = json.loads(network.with_suffix(".json").read_bytes())
    return Training(tuple(Loss(*row) for row in losses), network.with_suffix(weights_suffix))


def _distortion(
    networks: Sequence[Path], examples: Sequence[Path], frame_ms: int
) -> dict[str, float]:
    duration, acoustic = (path.read_bytes() for path in networks)
    measured = Examples(examples[:MEASURED_SENTENCES], frame_ms)
    return measure_distortion(Predictor(duration, acoustic, frame_ms), measured)


def train_networks(
    examples: Sequence[Path],
    validates: Sequence[bool],
    rate: int,
    language: str,
    model: ModelSettings,
    cache: StageCache,
) -> Networks:
    training = [path for path, held in zip(examples, validates, strict=True) if not held]
    validation = [path for path, held in zip(examples, validates, strict=True) if held]
    minutes = Examples(training, model.frame_ms).minutes()
    corpus = _Corpus(training, validation, rate, model.frame_ms, language, minutes)
    wanted = needs_training(model, language, minutes)
    advice = WITHOUT_PYTORCH if wanted and not find_spec("torch") else ""
    if only_fitted := bool(advice) or not wanted:
        # Seconds of speech cannot spare a sentence, so the voice gets the fit to all of them.
        measured, kept = zip(*_fits(corpus, cache).values(), strict=True)
    else:
        measured = kept = tuple(_train(corpus, model, cache).values())
    records = [_record(path, ".onnx" if only_fitted else ".pt") for path in kept]
    if model.kind == "convolutional":  # the paper's networks are kept as published
        measured, kept = (tuple(_quantised(p, cache) for p in each) for each in (measured, kept))
    distortion = {
        name: _distortion(measured, part, model.frame_ms)
        for name, part in (("training", training), ("validation", validation))
        if part
    }
    duration, acoustic = kept
    trained = dict(zip(NETWORK_NAMES, records, strict=True))
    return Networks(duration, acoustic, distortion, trained, only_fitted, advice)
