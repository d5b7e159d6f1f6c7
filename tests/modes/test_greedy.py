import numpy as np
import pytest

from hybrid_tts.compose import load_mode
from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.greedy import GreedySearch
from hybrid_tts.speak.selection import Selection, Targets
from hybrid_tts.speak.streams import compact_streams
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.text.frontend import FrontEnd

TEXT = (
    "My neighbour keeps six purple bicycles in a shed. Would you choose the thicker jacket? "
    "Fog drifted over the harbour just before lunch. Nobody thought of measuring the garage."
)


def search(inventory, *overrides, natural=False):
    return GreedySearch(inventory, load_mode("small_unit_greedy", overrides), natural)


@pytest.fixture(scope="module")
def sentences(tiny_inventory):
    return [predicted_targets(tiny_inventory, each) for each in FrontEnd().sentences(TEXT)]


@pytest.fixture(scope="module")
def queries(tiny_inventory, sentences):
    """What a search asks while it speaks, and the units it gets."""
    greedy, asked = search(tiny_inventory), []
    nearest = greedy.nearest

    def record(query, successor, limits):
        answer = nearest(query, successor, limits)
        asked.append((query, successor, answer[0]))
        return answer

    greedy.nearest = record
    for targets in sentences:
        list(greedy.select(targets))
    return asked


def test_faiss_finds_the_unit_of_the_exhaustive_search(tiny_inventory, queries):
    exhaustive = search(tiny_inventory, "mode.exhaustive=true")
    same = [exhaustive.nearest(query, successor)[0] == unit for query, successor, unit in queries]
    assert len(same) > 150
    assert np.mean(same) >= 0.97


def test_the_exhaustive_search_finds_the_least_distance(tiny_inventory, queries):
    exhaustive = search(tiny_inventory, "mode.exhaustive=true")
    vectors = exhaustive.vectors(np.flatnonzero(tiny_inventory.frames.remaining >= 6))
    for query, successor, _ in queries[::30]:
        least = np.square(vectors - query).sum(axis=1).min()
        assert exhaustive.nearest(query, successor)[1].sum() == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("index", [0, 11, 23])
def test_a_recording_selects_its_own_frames(tiny_inventory, index):
    samples, marks = tiny_inventory.recording(index)
    rate = tiny_inventory.sample_rate
    targets = Targets(marks.positions / rate, compact_streams(samples, marks, rate), True)
    selection = Selection.joined(list(search(tiny_inventory, natural=True).select(targets)))
    own = selection.starts == tiny_inventory.first_frames[index] + selection.target_starts
    # No unit starts on a recording's first frame or runs past its last.
    assert own[1:-1].mean() >= 0.95


def test_units_tile_the_targets_and_their_costs_add_up(tiny_inventory, sentences):
    selection = Selection.joined(list(search(tiny_inventory).select(sentences[0])))
    ends = np.cumsum(selection.target_lengths)
    assert [*selection.target_starts, len(sentences[0])] == [0, *ends]
    assert (tiny_inventory.frames.remaining[selection.starts] >= selection.lengths).all()
    for kind in ("target", "join"):
        parts = [cost for name, cost in selection.costs.items() if name.startswith(f"{kind}.")]
        np.testing.assert_allclose(sum(parts), selection.costs[kind], rtol=1e-4)
    follows = selection.starts[1:] == (selection.starts + selection.lengths)[:-1]
    assert follows.any()
    assert not selection.costs["join"][1:][follows].any()


def test_weights_that_are_all_zero_are_refused(tiny_inventory):
    with pytest.raises(SettingsError, match="weights"):
        search(tiny_inventory, "mode.target_weights.f0=0", "mode.target_weights.magnitude=0")
