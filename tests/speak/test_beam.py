import numpy as np
import pytest
from msgspec.structs import replace

from hybrid_tts.compose import load_mode
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.speak.beam import BeamSearch
from hybrid_tts.speak.selection import Selection, Targets
from hybrid_tts.speak.streams import compact_streams
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.text.frontend import FrontEnd

MODE = load_mode("small_unit")


@pytest.fixture(scope="module")
def targets(tiny_inventory):
    text = "Seven purple jugs were lined up beside the shower."
    return predicted_targets(tiny_inventory, FrontEnd().transcript(text))


def select(inventory, targets, limits=None, **changes):
    search = BeamSearch(inventory, replace(MODE, **changes), targets.natural)
    return Selection.joined(list(search.select(targets, limits or {})))


def joins(selection):
    return selection.starts[1:] != (selection.starts + selection.lengths)[:-1]


@pytest.mark.parametrize("m", [1, 5, 6, 32])
def test_units_cover_the_targets_and_stay_inside_recordings(tiny_inventory, targets, m):
    found = select(tiny_inventory, targets, m=m)
    assert found.lengths.sum() == len(targets)
    assert (tiny_inventory.frames.remaining[found.starts] >= m).all()


def test_a_recording_selects_its_own_frames(tiny_inventory):
    samples, marks = tiny_inventory.recording(3)
    rate = tiny_inventory.sample_rate
    own = Targets(marks.positions / rate, compact_streams(samples, marks, rate), True)
    found = select(tiny_inventory, own)
    in_place = found.starts - found.target_starts == tiny_inventory.first_frames[3]
    assert in_place.mean() > 0.8


def test_only_real_joins_cost_anything(tiny_inventory, targets):
    found = select(tiny_inventory, targets)
    paid, joined = found.costs["join"][1:], joins(found)
    assert (paid[~joined] == 0).all() and (paid[joined] >= MODE.join_penalty).all()
    assert 0 < joined.sum() < len(joined)


def test_a_wider_beam_finds_a_cheaper_path(tiny_inventory, targets):
    def total(beam):
        costs = select(tiny_inventory, targets, beam=beam).costs
        return costs["target"].sum() + costs["join"].sum()

    assert total(64) < total(1)


def test_the_first_units_come_before_the_sentence_is_searched(tiny_inventory, targets):
    first = next(BeamSearch(tiny_inventory, MODE, False).select(targets))
    assert first.lengths.sum() < len(targets) / 4


def test_limits_hold_or_are_reported(tiny_inventory, targets):
    free = select(tiny_inventory, targets).costs["join.f0"]
    limit = free.max() / 2
    held = select(tiny_inventory, targets, {"join.f0": limit})
    assert held.costs["join.f0"].max() <= limit and not held.notes
    assert "relaxed" in select(tiny_inventory, targets, {"target": 0.0}).notes[0]


def test_it_speaks_when_nearly_everything_is_excluded(tiny_voice, targets):
    inventory = PreparedInventory(tiny_voice)
    inventory.excluded = np.arange(40, len(inventory.frames))
    found = select(inventory, targets)
    assert (found.starts + found.lengths).max() <= 40
