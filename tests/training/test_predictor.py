import numpy as np
import onnx
import pytest
from onnx import helper, numpy_helper

from hybrid_tts.errors import VoiceError
from hybrid_tts.speak.networks import Predictor

WEIGHTS = np.full((4, 5), 2, np.float32)


def network(location=None):
    weights = numpy_helper.from_array(WEIGHTS, "weights")
    if location:
        onnx.external_data_helper.set_external_data(weights, location)
        weights.ClearField("raw_data")
    graph = helper.make_graph(
        [helper.make_node("MatMul", ["linguistic", "weights"], ["output"])],
        "durations",
        [helper.make_tensor_value_info("linguistic", onnx.TensorProto.FLOAT, [None, 4])],
        [helper.make_tensor_value_info("output", onnx.TensorProto.FLOAT, [None, 5])],
        [weights],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    return model.SerializeToString()


def test_every_state_lasts_at_least_one_frame():
    features = np.array([[1] * 4, [-1] * 4], np.float32)
    assert Predictor(network(), network(), 10).durations(features).tolist() == [[8] * 5, [1] * 5]


@pytest.mark.parametrize("location", ["weights.bin", "../weights.bin", "{folder}/weights.bin"])
def test_a_network_that_names_other_files_is_refused(location, tmp_path, monkeypatch):
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path / "inner")
    for folder in (tmp_path, tmp_path / "inner"):
        WEIGHTS.tofile(folder / "weights.bin")
    with pytest.raises(VoiceError, match="cannot be loaded"):
        Predictor(network(location.format(folder=tmp_path)), network(), 10)
