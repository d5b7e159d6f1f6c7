"""Voices of every released format must go on opening. Never rebuild these fixtures."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from hybrid_tts import Voice
from hybrid_tts.compose import mode_names
from hybrid_tts.prepare.prepared import PreparedInventory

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
    inventory = PreparedInventory(format_1)
    assert (len(inventory.recordings), len(list(inventory.labels()))) == (7, 6)
    assert (len(inventory.audio), len(inventory.frames), len(inventory.excluded)) == (
        174773,
        3367,
        14,
    )
    assert Voice.load(format_1).mode(None, ()).alpha == 0.3


def test_format_1_networks_get_the_inputs_that_they_were_trained_on(format_1):
    inventory = PreparedInventory(format_1)
    label = next(inventory.labels())
    features = inventory.features(label.utterance)
    values = inventory.predictor.acoustics(features, label.durations).values
    assert inventory.predictor.durations(features).sum() == pytest.approx(574.1, rel=1e-3)
    np.testing.assert_allclose(values[[40, 90, 140], 12], [-4.8206, -3.7208, -2.4605], atol=1e-3)


@pytest.fixture(scope="module", params=["voice_format_2", "voice_format_2.voice"])
def format_2(request, tmp_path_factory):
    """A folder in US English, and a packed file with eSpeak NG's phones."""
    source = FIXTURES / request.param
    copy = shutil.copytree if source.is_dir() else shutil.copy
    return copy(source, tmp_path_factory.mktemp("old") / source.name)


@pytest.mark.parametrize("mode", mode_names())
def test_format_2_speaks_in_every_mode(format_2, mode):
    speech = Voice.load(format_2).synthesize("One ripe tomato.", mode)
    assert speech.sample_rate == 8000 and speech.audio.std() > 0.005
    assert speech.words[-1].phones[3].phone[0] == ("a" if format_2.is_dir() else "u")  # its lexicon


def test_format_2_is_whole_and_its_networks_get_their_inputs(format_2):
    inventory = PreparedInventory(format_2)
    sizes = map(len, (inventory.recordings, inventory.audio, inventory.frames, inventory.excluded))
    assert tuple(sizes) == (8, 198520, 3796, 16)
    label = next(inventory.labels())
    features = inventory.features(label.utterance)
    values = inventory.predictor.acoustics(features, label.durations).values
    length, levels = {
        "en-us": (532.7, [-0.9797, -2.2956, -2.5102]),
        "en-029": (571.9, [-1.0370, -2.4987, -2.7319]),
    }[inventory.manifest.language]
    assert inventory.predictor.durations(features).sum() == pytest.approx(length, rel=1e-3)
    np.testing.assert_allclose(values[[40, 90, 140], 12], levels, atol=1e-3)
