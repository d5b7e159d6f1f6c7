"""Convert Resemblyzer's speaker encoder to ONNX, with most of its weights in 8 bits.

pip install --no-deps --target FOLDER Resemblyzer==0.1.4
python -m recipes.convert_speaker_encoder FOLDER
"""

import argparse
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper

from hybrid_tts.analysis.speaker_encoder import BANDS, WIDTH
from hybrid_tts.bundled import SPEAKER_ENCODER
from hybrid_tts.system.files import replacing

LAYERS = 3


def convert(state: dict[str, np.ndarray]) -> onnx.ModelProto:
    """From `mels` (frames, windows, BANDS) to `embeddings` (windows, WIDTH), of any length."""
    nodes: list[onnx.NodeProto] = []
    weights: list[TensorProto] = []

    def node(kind: str, *inputs: str, **attributes: int) -> str:
        nodes.append(helper.make_node(kind, inputs, [f"n{len(nodes)}"], **attributes))
        return nodes[-1].output[0]

    def exact(values: np.ndarray) -> str:
        weights.append(numpy_helper.from_array(values, f"w{len(weights)}"))
        return weights[-1].name

    def rounded(values: np.ndarray) -> str:
        """ONNX Runtime widens them once, as it loads the model."""
        steps = np.abs(values).max(axis=-1, keepdims=True) / 127
        whole = exact(np.round(values / steps).astype(np.int8))
        return node("Mul", node("Cast", whole, to=TensorProto.FLOAT), exact(steps))

    def gates(name: str, layer: int) -> np.ndarray:
        """In ONNX's order."""
        entry, forget, cell, output = np.split(state[f"lstm.{name}_l{layer}"], 4)
        return np.concatenate([entry, output, forget, cell])[None]

    frames = "mels"
    for layer in range(LAYERS):
        # The input is power, not its logarithm, so the first weights differ hugely in size.
        inward = (rounded if layer else exact)(gates("weight_ih", layer))
        recurrent = rounded(gates("weight_hh", layer))
        bias = exact(np.hstack([gates("bias_ih", layer), gates("bias_hh", layer)]))
        states = node("LSTM", frames, inward, recurrent, bias, hidden_size=WIDTH)
        frames = node("Squeeze", states, exact(np.array([1], np.int64)))
    last = node("Gather", frames, exact(np.array(-1, np.int64)))
    linear = rounded(state["linear.weight"]), exact(state["linear.bias"])
    nodes.append(helper.make_node("Relu", [node("Gemm", last, *linear, transB=1)], ["embeddings"]))
    graph = helper.make_graph(
        nodes,
        "speaker_encoder",
        [helper.make_tensor_value_info("mels", TensorProto.FLOAT, ["frames", "windows", BANDS])],
        [helper.make_tensor_value_info("embeddings", TensorProto.FLOAT, ["windows", WIDTH])],
        weights,
    )
    return helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    source = parser.parse_args().folder / "resemblyzer" / "pretrained.pt"
    state = torch.load(source, map_location="cpu", weights_only=True)["model_state"]
    model = convert({name: values.numpy() for name, values in state.items()})
    with replacing(SPEAKER_ENCODER) as draft:
        draft.write_bytes(model.SerializeToString())


if __name__ == "__main__":
    main()
