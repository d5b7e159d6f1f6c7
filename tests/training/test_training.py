import logging

import numpy as np
import pytest

from hybrid_tts.build.training.examples import Examples
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.system.processes import Child


def train(folder, spoil, *overrides):
    random = np.random.default_rng(0)
    linguistic = random.random((20, 8))
    linguistic[3, 3] = spoil
    arrays = {"durations": random.integers(1, 6, (20, 5)), "acoustic": np.zeros((1, 62))}
    np.savez(folder / "example.npz", linguistic=linguistic, **arrays)
    model = compose_settings("quick", overrides).model
    examples = Examples([folder / "example.npz"], model.frame_ms)
    with Child() as child:
        function = "hybrid_tts.build.training.training:train_network"
        return list(child.run(function, examples, model, False, folder / "checkpoint", None))


def test_the_loss_is_logged_and_falls(tmp_path, caplog):
    caplog.set_level(logging.INFO, "hybrid_tts")
    train(tmp_path, 0.5)
    losses = [float(line.split()[-1]) for line in caplog.messages if "loss" in line]
    assert len(losses) == 4 and losses[-1] < losses[0]


@pytest.mark.parametrize(
    ("given", "epochs"),
    [(["epochs=2"], 2), (["epochs=2", "min_steps=5"], 5)],
)
def test_a_given_length_is_obeyed(tmp_path, caplog, given, epochs):
    caplog.set_level(logging.INFO, "hybrid_tts")
    train(tmp_path, 0.5, *(f"model.duration.{each}" for each in given))
    assert f"epoch {epochs} of {epochs}:" in caplog.text


def test_a_loss_that_is_not_a_number_stops_training(tmp_path):
    with pytest.raises(HybridTTSError, match="loss became nan in epoch 1"):
        train(tmp_path, np.nan)
