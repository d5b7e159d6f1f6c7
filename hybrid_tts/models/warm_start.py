"""Starting a network from the weights of one that has already heard an hour of speech."""

import logging
from pathlib import Path

import onnx
import torch
from onnx import numpy_helper

from hybrid_tts.models.networks import Network

log = logging.getLogger(__name__)


def warm_start(network: Network, exported: Path) -> None:
    """Copy an exported network's weights into `network`, if the two have the same layers."""
    stored = {
        tensor.name.removeprefix("network."): torch.from_numpy(numpy_helper.to_array(tensor).copy())
        for tensor in onnx.load(exported).graph.initializer
    }
    own = network.state_dict()
    hidden = [name for name in own if not name.startswith("output.")]
    if any(name not in stored or stored[name].shape != own[name].shape for name in hidden):
        log.info("the starter voice's network has other layers, so this one starts from nothing")
        return
    for name, values in own.items():
        # A network that also predicts phase has more outputs, after the same first ones.
        values[: len(stored[name])] = stored[name]
