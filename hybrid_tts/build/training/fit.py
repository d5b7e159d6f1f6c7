"""Fitting the base's output layer to one speaker, in closed form and with no PyTorch."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from hybrid_tts.build.training.examples import (
    F0_WEIGHT,
    VOICING_WEIGHT,
    Example,
    Standardisation,
    wanted_rows,
)
from hybrid_tts.speak.networks import LOG_F0, MAGNITUDE, VOICING, open_network
from hybrid_tts.speak.streams import MAGNITUDE_SIZE, band_centres
from hybrid_tts.system.threads import thread_map

BASE_RATE = 16000
BASE_TOP_HZ = 7000  # above this, the base's recordings are filtered
PRIORS_NAME = "priors.npz"
# The outputs that share a prior, by network.
GROUPS = {
    "duration": {"states": slice(0, 5)},
    "acoustic": {
        "f0": slice(LOG_F0, LOG_F0 + 1),
        "voicing": slice(VOICING, VOICING + 1),
        "magnitude": MAGNITUDE,
    },
}
VOICING_STEPS = 4
_WEIGHT, _BIAS = "network.output.weight", "network.output.bias"

Array = Any  # NumPy's here, and PyTorch's while the base learns its priors


def output_change(
    gram: Array, products: Array, precision: Array, voices: Array, xp: ModuleType = np
) -> Array:
    """The change (..., W, C) in the output layer that best explains a speaker's errors.

    With hidden rows H (N, W) and errors E (N, C), `gram` is H'H and `products` is H'E. The change
    is a mix z of the eigenvoices `voices` (K, W, C), which minimises |E - H V z|² + |z|² (Kuhn and
    others, 2000), plus the D that minimises |E - H V z - H D|² + tr(D' `precision` D). The mix
    moves even the phones that were never said, and D takes over as the speech grows.
    """
    moved = gram[..., None, :, :] @ voices
    overlaps = xp.einsum("kwc,...lwc->...kl", voices, moved) + xp.eye(len(voices))
    mix = xp.linalg.solve(overlaps, xp.einsum("kwc,...wc->...k", voices, products)[..., None])
    rest = products - (mix[..., None] * moved).sum(-3)
    return (mix[..., None] * voices).sum(-3) + xp.linalg.solve(gram + precision, rest)


def _in_bands_of(rate: int, values: np.ndarray) -> np.ndarray:
    """The base's magnitude columns (..., 60), moved to the bands of `rate`."""
    wanted = np.minimum(band_centres(MAGNITUDE_SIZE, rate / 2), BASE_TOP_HZ)
    known = band_centres(MAGNITUDE_SIZE, BASE_RATE / 2)
    return values @ np.array([np.interp(wanted, known, row) for row in np.eye(MAGNITUDE_SIZE)])


def _sigmoid(logits: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(logits / 2)


@dataclass(frozen=True)
class Rows:
    hidden: np.ndarray  # (N, W), the last hidden layer and a 1
    wanted: np.ndarray  # (N, C), standardised

    def __add__(self, other: "Rows") -> "Rows":
        return Rows(np.vstack([self.hidden, other.hidden]), np.vstack([self.wanted, other.wanted]))


class OutputFit:
    """One of the networks in the folder `base`, for a voice of sample rate `rate`."""

    def __init__(self, base: Path, name: str, rate: int, standard: Standardisation) -> None:
        self._framed, self._groups = name == "acoustic", GROUPS[name]
        self._model = onnx.load_from_string((base / f"{name}.onnx").read_bytes())
        stored = {tensor.name: tensor for tensor in self._model.graph.initializer}
        weight, bias = (numpy_helper.to_array(stored[key]) for key in (_WEIGHT, _BIAS))
        self._layer = np.vstack([weight.T, bias])  # (W, C)
        with np.load(base / PRIORS_NAME) as priors:
            self._precisions = {group: priors[f"{group}_precision"] for group in self._groups}
            self._voices = {group: priors[f"{group}_voices"] for group in self._groups}
        if self._framed:
            self._layer[:, MAGNITUDE] = _in_bands_of(rate, self._layer[:, MAGNITUDE])
            self._voices["magnitude"] = _in_bands_of(rate, self._voices["magnitude"])
        self._standard = standard
        self._hidden = open_network(self._without_output())

    def _without_output(self) -> bytes:
        model = onnx.ModelProto()
        model.CopyFrom(self._model)
        last = next(node for node in model.graph.node if _WEIGHT in node.input)
        hidden = helper.make_tensor_value_info(last.input[0], onnx.TensorProto.FLOAT, None)
        model.graph.output[0].CopyFrom(hidden)
        return bytes(model.SerializeToString())

    def rows(self, examples: Sequence[Example]) -> Rows:
        width, columns = self._layer.shape
        ends = np.cumsum([0, *(len(wanted_rows(example, self._framed)) for example in examples)])
        rows = Rows(np.ones((ends[-1], width), "f4"), np.empty((ends[-1], columns), "f4"))
        names = ("linguistic", "phone", "position") if self._framed else ("linguistic",)
        hidden = thread_map(lambda e: self._hidden({n: getattr(e, n) for n in names}), examples)
        for example, found, start, end in zip(examples, hidden, ends[:-1], ends[1:], strict=True):
            rows.hidden[start:end, :-1] = found
            rows.wanted[start:end] = self._standard(wanted_rows(example, self._framed))[:, :columns]
        return rows

    def solve(self, rows: Rows) -> np.ndarray:
        """The output layer (W, C) for these rows."""
        hidden, layer = rows.hidden, self._layer.copy()
        gram = (hidden.T @ hidden).astype(np.float64)
        for group, columns in self._groups.items():
            base, wanted = self._layer[:, columns], rows.wanted[:, columns]
            for _ in range(VOICING_STEPS if group == "voicing" else 1):
                if group == "voicing":  # logistic regression by Böhning's bound
                    logits = hidden @ layer[:, columns]
                    wanted = logits + 4 * (rows.wanted[:, columns] - _sigmoid(logits))
                products = hidden.T @ (wanted - hidden @ base)
                prior = self._precisions[group], self._voices[group]
                layer[:, columns] = base + output_change(gram, products, *prior)
        return layer

    def loss(self, layer: np.ndarray, rows: Rows) -> float:
        """As training measures it."""
        output = rows.hidden @ layer
        errors = (output - rows.wanted) ** 2
        if self._framed:
            logits, voiced = output[:, VOICING], rows.wanted[:, VOICING]
            errors[:, VOICING] = VOICING_WEIGHT * (np.logaddexp(0, logits) - voiced * logits)
            errors[:, LOG_F0] = F0_WEIGHT * np.minimum(errors[:, LOG_F0], 9) * (0.1 + voiced)
        return float(errors.sum(axis=1).mean())

    def export(self, layer: np.ndarray) -> bytes:
        """The network in ONNX, with `layer` (W, C) as its output layer."""
        mean, scale = (x[: layer.shape[1]] for x in (self._standard.mean, self._standard.scale))
        arrays = {_WEIGHT: layer[:-1].T, _BIAS: layer[-1], "mean": mean, "scale": scale}
        for tensor in self._model.graph.initializer:
            if tensor.name in arrays:
                tensor.CopyFrom(numpy_helper.from_array(arrays[tensor.name], tensor.name))
        return bytes(self._model.SerializeToString())
