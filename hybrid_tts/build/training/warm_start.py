"""Starting a network from the base, which has heard hours of speech from several people."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import numpy_helper
from torch import Tensor

from hybrid_tts.build.training.networks import Network
from hybrid_tts.errors import SettingsError
from hybrid_tts.speak.networks import MAGNITUDE, VOICING
from hybrid_tts.speak.streams import MAGNITUDE_SIZE, band_centres

BASE_RATE = 16000
BASE_TOP_HZ = 7000  # above this, the base's recordings are filtered
PRIOR_ROWS = 3000.0  # how firmly the output layer is held to the base's
SHORT_MINUTES = 12


@dataclass(frozen=True)
class Start:
    path: Path  # one of the base's exported networks, or an earlier run's .pt
    rate: int  # of the voice that is being trained


def adaptation_rate(share: float, minutes: float) -> float:
    """The share of the learning rate to use. A longer corpus can afford to forget more."""
    return max(share, min(share * minutes / SHORT_MINUTES, 1))


def _in_bands_of(rate: int, values: Tensor) -> Tensor:
    """The base's output rows (62, ...), with its magnitude bands moved to those of `rate`."""
    wanted = np.minimum(band_centres(MAGNITUDE_SIZE, rate / 2), BASE_TOP_HZ)
    known = band_centres(MAGNITUDE_SIZE, BASE_RATE / 2)
    mixing = np.array([np.interp(wanted, known, row) for row in np.eye(MAGNITUDE_SIZE)]).T
    moved = torch.from_numpy(mixing).float() @ values[MAGNITUDE]
    return torch.cat([values[: MAGNITUDE.start], moved])


def load_base(network: Network, start: Start) -> bool:
    """Copy the base's weights into `network`. False if the two have different layers."""
    stored = {
        tensor.name.removeprefix("network."): torch.from_numpy(numpy_helper.to_array(tensor).copy())
        for tensor in onnx.load(start.path).graph.initializer
        if tensor.name.startswith("network.")
    }
    own = network.state_dict()
    hidden = [name for name in own.keys() | stored.keys() if not name.startswith("output.")]
    if own.keys() != stored.keys() or any(stored[n].shape != own[n].shape for n in hidden):
        return False
    for name, values in own.items():
        is_spectrum = network.place is not None and name not in hidden
        given = _in_bands_of(start.rate, stored[name]) if is_spectrum else stored[name]
        values[: len(given)] = given  # a network that also predicts phase has more outputs
    return True


def load_checkpoint(network: Network, path: Path) -> None:
    """Copy an earlier run's weights into `network`. Nothing in the file is run."""
    try:
        stored = torch.load(path, map_location="cpu", weights_only=True)["network"]
        shapes = {name: values.shape for name, values in stored.items()}
    except Exception as error:  # unpickling has many kinds of error
        raise SettingsError(
            f"{path} is not a checkpoint of weights alone; give model.start a run's own folder"
        ) from error
    if shapes != {name: values.shape for name, values in network.state_dict().items()}:
        raise SettingsError(
            f"{path} has other layers than this network; use the model settings of its run"
        )
    network.load_state_dict(stored)


@torch.no_grad()
def fit_output(network: Network, rows: Iterable[tuple[Tensor, Tensor]]) -> None:
    """Fit the output layer to pairs of hidden (N, W) and wanted (N, C) rows, by ridge regression.

    It minimises |H w - Y|² + PRIOR_ROWS |w - w_base|². Most of what sets one voice apart is
    linear, and learning that first spares the hidden layers a large first error.
    """
    layer = network.output
    squares = torch.zeros((layer.in_features + 1,) * 2, dtype=torch.float64)
    products = torch.zeros((layer.in_features + 1, layer.out_features), dtype=torch.float64)
    for hidden, wanted in rows:
        inputs = torch.nn.functional.pad(hidden, (0, 1), value=1.0)
        squares += (inputs.T @ inputs).cpu()
        products += (inputs.T @ (wanted - layer(hidden))).cpu()
    penalties = torch.tensor([PRIOR_ROWS] * layer.in_features + [1.0], dtype=torch.float64)
    change = torch.linalg.solve(squares + torch.diag(penalties), products).T.to(layer.weight)
    if network.place is not None:
        change[VOICING] = 0  # a logit, for which squared error is the wrong measure
    layer.weight.add_(change[:, :-1])
    layer.bias.add_(change[:, -1])
