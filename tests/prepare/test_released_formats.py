"""Voices of every released format must go on opening. Never rebuild these fixtures."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from hybrid_tts import Voice
from hybrid_tts.compose import load_mode, mode_names
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.speak.engine import as_built, make_engine
from hybrid_tts.speak.inventory import Inventory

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


STORED = ["voice_format_1", "voice_format_2", "voice_format_2.voice", "voice_format_3.voice"]


def outline(audio):
    """Levels in dB (8, 4): eight slices of time, by four bands."""
    spectra = (np.abs(np.fft.rfft(part)) ** 2 / len(part) for part in np.array_split(audio, 8))
    return 10 * np.log10([[b.mean() + 1e-5 for b in np.array_split(s, 4)] for s in spectra])


@pytest.mark.parametrize("name", STORED)
@pytest.mark.parametrize("mode", mode_names())
def test_it_speaks_as_the_release_did(name, mode):
    """The file holds the length and `outline` of the speech that commit 27759ce gave."""
    released = json.loads((FIXTURES / "released_speech.json").read_text())
    expected = released[name.replace("3.voice", "2")][mode]  # format 3 is that folder, packed
    as_then = ["mode.render.outline=1"] if mode == "small_unit" else []
    voice = Voice.load(FIXTURES / name)
    audio = voice.synthesize("One ripe tomato fell off.", mode, overrides=as_then).audio
    assert len(audio) == pytest.approx(expected["samples"], rel=0.02)
    assert np.abs(outline(audio) - expected["levels"]).mean() < 1.5
    assert np.abs(outline(audio[::-1]) - expected["levels"]).mean() > 1.5  # so it can fail


@pytest.mark.parametrize("name", STORED)
def test_a_recorded_sentence_comes_back(name):
    voice = Voice.load(FIXTURES / name)
    label = list(voice.inventory.labels())[-1]
    units = voice.synthesize(label.text).units
    own = sum(unit.end - unit.start for unit in units if unit.recording == label.id)
    assert own > 0.9 * sum(unit.end - unit.start for unit in units)


def test_format_3_speaks_from_its_own_tables():
    inventory = Inventory(FIXTURES / "voice_format_3.voice")
    mode = as_built(load_mode("small_unit"), inventory)
    engine = make_engine(inventory, mode, natural_targets=False)
    assert (
        engine.mode.name == "small_unit" and len(inventory.excluded) == 16 and inventory.lexicon()
    )
