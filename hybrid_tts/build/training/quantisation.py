"""An exported network with 8-bit hidden layers, which runs in two thirds of the time.

ONNX Runtime's own quantiser configures the root logger, and changes the model's opset.
"""

import numpy as np
import onnx
from onnx import helper, numpy_helper

QUANTISER_VERSION = 5
LARGEST_CODE = 63  # with 8 full bits, AVX2's sum of two products can overflow


def _integer_layer(
    node: onnx.NodeProto, weights: np.ndarray
) -> tuple[list[onnx.NodeProto], list[onnx.TensorProto]]:
    """What replaces a Gemm whose `weights` are (outputs, inputs). Each output has its own step."""
    rows, name, bias = node.input
    steps = np.maximum(np.abs(weights).max(axis=1), 1e-12) / LARGEST_CODE
    arrays = {
        "codes": np.rint(weights.T / steps).astype(np.int8),
        "steps": steps.astype(np.float32),
        "zeros": np.zeros(len(steps), np.int8),
    }
    codes, code_steps, zeros = (f"{name}.{key}" for key in arrays)
    coded, step, zero, sums, floats, scale, products = (f"{name}.{n}" for n in range(7))
    nodes = [
        helper.make_node("DynamicQuantizeLinear", [rows], [coded, step, zero]),
        helper.make_node("MatMulInteger", [coded, codes, zero, zeros], [sums]),
        helper.make_node("Cast", [sums], [floats], to=onnx.TensorProto.FLOAT),
        helper.make_node("Mul", [step, code_steps], [scale]),
        helper.make_node("Mul", [floats, scale], [products]),
        helper.make_node("Add", [products, bias], list(node.output)),
    ]
    return nodes, [numpy_helper.from_array(v, f"{name}.{key}") for key, v in arrays.items()]


def _quantise_before_stacking(nodes: list[onnx.NodeProto]) -> list[onnx.NodeProto]:
    """A convolution stacks each row with its neighbours. The same codes come of stacking codes."""
    makers = {name: node for node in nodes for name in node.output}
    for quantiser in [node for node in nodes if node.op_type == "DynamicQuantizeLinear"]:
        if (stack := makers[quantiser.input[0]]).op_type != "Concat":
            continue
        earlier, rows, _ = stack.input
        pad, centre = makers[makers[earlier].input[0]], f"{rows}.coded"
        # The exporter works the padding out in a dozen nodes, which slow the loading.
        reach = -numpy_helper.to_array(makers[makers[earlier].input[2]].attribute[0].t).item() // 2
        pads = helper.make_node("Constant", [], [f"{rows}.pads"], value_ints=[reach, 0, reach, 0])
        stack.input[1], stack.output[0] = centre, quantiser.output[0]
        quantiser.input[0], quantiser.output[0] = rows, centre
        pad.input[:] = [centre, pads.output[0], quantiser.output[2]]
        nodes = [node for node in nodes if node is not quantiser]
        nodes[nodes.index(pad) : nodes.index(pad)] = [quantiser, pads]
    return nodes


def _needed(nodes: list[onnx.NodeProto], outputs: list[str]) -> list[onnx.NodeProto]:
    wanted, kept = set(outputs), []
    for node in reversed(nodes):
        if wanted.intersection(node.output):
            wanted.update(node.input)
            kept.append(node)
    return kept[::-1]


def quantise(exported: bytes) -> bytes:
    """The input and output layers are small, and stay as they are."""
    model = onnx.load_from_string(exported)
    tensors = {tensor.name: tensor for tensor in model.graph.initializer}
    nodes = []
    for node in model.graph.node:
        if node.op_type == "Gemm" and "layers." in node.input[1]:
            added, arrays = _integer_layer(node, numpy_helper.to_array(tensors.pop(node.input[1])))
            nodes += added
            tensors |= {tensor.name: tensor for tensor in arrays}
        else:
            nodes.append(node)
    graph = model.graph
    inputs, outputs = list(graph.input), list(graph.output)
    nodes = _needed(_quantise_before_stacking(nodes), [output.name for output in outputs])
    graph.CopyFrom(helper.make_graph(nodes, graph.name, inputs, outputs, list(tensors.values())))
    return bytes(model.SerializeToString())
