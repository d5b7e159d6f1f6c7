"""Voices of every released format must go on opening. Never rebuild these fixtures."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from hybrid_tts import Voice
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.settings.compose import mode_names
from hybrid_tts.synthesis.synthesizer import Synthesizer

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def format_1(tmp_path_factory):
    return shutil.copytree(FIXTURES / "voice_format_1", tmp_path_factory.mktemp("old") / "voice")


@pytest.mark.parametrize("mode", mode_names())
def test_format_1_speaks_in_every_mode(format_1, mode):
    speech = Voice.load(format_1).synthesize("One ripe tomato.", mode)
    assert speech.sample_rate == 8000 and speech.audio.std() > 0.005
    assert "aa1" in [phone.phone for phone in speech.words[-1].phones]  # from its own lexicon


def test_format_1_is_whole(format_1):
    inventory = Inventory(format_1)
    assert (len(inventory.recordings), len(list(inventory.labels()))) == (7, 6)
    assert (len(inventory.audio), len(inventory.frames), len(inventory.excluded)) == (
        174773,
        3367,
        14,
    )
    assert Synthesizer.load(format_1).mode(None, ()).alpha == 0.3


def test_format_1_networks_get_the_inputs_that_they_were_trained_on(format_1):
    inventory = Inventory(format_1)
    label = next(inventory.labels())
    features = inventory.features(label.utterance)
    values = inventory.predictor.acoustics(features, label.durations).values
    assert inventory.predictor.durations(features).sum() == pytest.approx(574.1, rel=1e-3)
    np.testing.assert_allclose(values[[40, 90, 140], 12], [-4.8206, -3.7208, -2.4605], atol=1e-3)
