"""Starting a network from the fitted base, or from an earlier run."""

from pathlib import Path

import onnx
import torch
from onnx import numpy_helper
from torch import Tensor

from hybrid_tts.build.training.networks import Network
from hybrid_tts.errors import SettingsError


def exported_weights(path: Path) -> dict[str, Tensor]:
    """The state dict of a network that was exported, and not quantised."""
    return {
        tensor.name.removeprefix("network."): torch.from_numpy(numpy_helper.to_array(tensor).copy())
        for tensor in onnx.load_from_string(path.read_bytes()).graph.initializer
        if tensor.name.startswith("network.")
    }


def load_exported(network: Network, path: Path) -> bool:
    """Copy an exported network's weights into `network`. False if the two have different layers."""
    stored, own = exported_weights(path), network.state_dict()
    hidden = [name for name in own if not name.startswith("output.")]
    if own.keys() != stored.keys() or any(stored[n].shape != own[n].shape for n in hidden):
        return False
    for name, values in own.items():
        values[: len(stored[name])] = stored[name]  # one that predicts phase has more outputs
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
