import numpy as np
import onnx

from hybrid_tts.build.training import quantisation
from hybrid_tts.build.training.quantisation import quantise
from hybrid_tts.bundled import BASE
from hybrid_tts.speak.networks import LOG_F0, MAGNITUDE, Predictor
from hybrid_tts.text.features import linguistic_features
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.phoneset import load_phone_set

EXPORTED = [(BASE / f"{name}.onnx").read_bytes() for name in ("duration", "acoustic")]


def test_predictions_hardly_move():
    full, small = Predictor(*EXPORTED, 10), Predictor(*map(quantise, EXPORTED), 10)
    for utterance in FrontEnd().sentences("No. Did the quiet judge vex those shy, young thieves?"):
        features = linguistic_features(utterance, load_phone_set())
        durations = full.durations(features)
        assert np.abs(small.durations(features) - durations).max() < 0.25  # of 5 ms
        errors = small.acoustics(features, durations).values
        errors -= full.acoustics(features, durations).values
        assert errors[:, LOG_F0].std() < 0.006  # a tenth of a semitone
        assert 0 < errors[:, MAGNITUDE].std() < 0.03  # a quarter of a decibel


def test_the_model_is_smaller_and_has_only_standard_operators():
    small = quantise(EXPORTED[1])
    model = onnx.load_from_string(small)
    onnx.checker.check_model(model, full_check=True)
    assert {node.domain for node in model.graph.node} == {""}
    assert len(small) < 0.4 * len(EXPORTED[1])


def test_stacking_codes_gives_the_same_as_coding_the_stack(monkeypatch):
    features = linguistic_features(FrontEnd().transcript("Quiet judges."), load_phone_set())
    models = [list(map(quantise, EXPORTED))]
    monkeypatch.setattr(quantisation, "_quantise_before_stacking", lambda nodes: nodes)
    models.append(list(map(quantise, EXPORTED)))
    durations = np.full((len(features), 5), 3.0)
    moved, plain = (Predictor(*pair, 10).acoustics(features, durations).values for pair in models)
    assert models[0] != models[1]
    np.testing.assert_allclose(moved, plain, atol=1e-4)
