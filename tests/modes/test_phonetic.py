"""The halfphone, diphone and nonuniform searches on the tiny voice."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import to_builtins
from msgspec.structs import asdict

from hybrid_tts.compose import load_mode
from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.phonetic.phones import phone_table, typical_phones
from hybrid_tts.modes.phonetic.sentence import cut_sentence
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings import flatten, with_changes
from hybrid_tts.speak.engine import make_search
from hybrid_tts.speak.selection import Selection, Targets
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.phoneset import load_phone_set
from hybrid_tts.text.utterance import Utterance, Word

MODES = ["halfphone", "diphone", "nonuniform"]
TEXT = "Is it that the little one can send in a letter, and then sit at the end of the street?"
PHONE_SET = load_phone_set()
SPOKEN = [name + "1" * PHONE_SET.is_vowel(name) for name in PHONE_SET.phones[2:]]
PHONES = st.lists(st.sampled_from(SPOKEN), min_size=1, max_size=5).map(tuple)
WORDS = st.lists(st.builds(Word, st.just("x"), PHONES, pause=st.booleans()), min_size=1, max_size=4)


@cache
def search(inventory, name, **changes):
    changed = {f"mode.{key}": value for key, value in changes.items()}
    return make_search(inventory, with_changes(load_mode(name), changed), natural_targets=False)


def select(found, targets, limits=None):
    return Selection.joined(list(found.select(targets, limits or {})))


def frames_of(selection):
    return np.concatenate(
        list(map(np.arange, selection.starts, selection.starts + selection.lengths))
    )


def assert_covers(selection, targets, inventory):
    ends = np.cumsum(selection.target_lengths)
    assert selection.target_starts.tolist() == [0, *ends[:-1]]
    assert ends[-1] == len(targets)
    assert selection.lengths.min() >= 1
    assert selection.target_lengths.min() >= 0
    assert inventory.frames.remaining[frames_of(selection)].all()
    assert inventory.allows(selection.starts, selection.lengths).all()
    assert len(selection.notes) <= 1
    for kind in ("target", "join"):
        parts = [values for name, values in selection.costs.items() if name.startswith(f"{kind}.")]
        np.testing.assert_allclose(sum(parts), selection.costs[kind], atol=1e-5, equal_nan=False)


def without(voice, *names):
    """The voice with every recording of these phones excluded."""
    inventory = PreparedInventory(voice)
    phones = phone_table(inventory)
    gone = np.isin(phones.classes[:, 0], [PHONE_SET.index(name) for name in names])
    inventory.excluded = phones.edges[gone, 0].astype(np.int64)
    return inventory


@pytest.fixture(scope="module")
def targets(tiny_inventory):
    return predicted_targets(tiny_inventory, FrontEnd().transcript(TEXT))


@pytest.mark.parametrize("name", MODES)
@settings(max_examples=25)
@given(words=WORDS)
def test_any_phone_sequence_is_covered(tiny_inventory, name, words):
    targets = predicted_targets(tiny_inventory, Utterance(tuple(words)))
    assert_covers(select(search(tiny_inventory, name), targets), targets, tiny_inventory)


@pytest.mark.parametrize("name", MODES)
def test_speaks_and_times_words(tiny_speaker, name):
    speech = tiny_speaker.synthesize("Hello there, my friend.", name)
    assert [word.text for word in speech.words] == ["hello", "there", "my", "friend"]
    assert 0.7 < speech.duration < 4
    assert 0.01 < speech.audio.std() < 0.5


@pytest.mark.parametrize("name", MODES)
def test_a_recorded_sentence_is_found_with_free_joins(tiny_inventory, name):
    targets = predicted_targets(tiny_inventory, next(tiny_inventory.labels()).utterance)
    selection = select(search(tiny_inventory, name), targets)
    assert np.mean(tiny_inventory.recording_of(selection.starts) == 0) > 0.5
    natural = selection.starts[1:] == (selection.starts + selection.lengths)[:-1]
    assert natural.any()
    assert not selection.costs["join"][1:][natural].any()


@pytest.mark.parametrize("name", MODES)
def test_a_missing_phone_is_replaced_and_reported(tiny_voice, targets, name):
    inventory = without(tiny_voice, "s")
    selection = select(search(inventory, name), targets)
    assert_covers(selection, targets, inventory)
    assert "s as z" in selection.notes[0]


@pytest.mark.parametrize("name", MODES)
def test_a_voice_of_one_phone_still_speaks(tiny_voice, targets, name):
    inventory = without(tiny_voice, *set(PHONE_SET.phones) - {"n"})
    assert_covers(select(search(inventory, name), targets), targets, inventory)


def test_missing_diphones_back_off_by_substitution_and_then_halfphones(tiny_inventory):
    found = search(tiny_inventory, "diphone")

    def has(*names):
        return len(found.tree.runs([PHONE_SET.index(name) for name in names])) > 0

    def note(name, *phones):
        targets = predicted_targets(tiny_inventory, Utterance((Word("x", phones),)))
        return select(search(tiny_inventory, name), targets).notes[0]

    first = next(x for x in SPOKEN[15:] if has(x, "ih") and not has(x, "iy"))
    assert f"{first}-iy as {first}-ih" in note("diphone", first, "iy1")
    assert "hh-ng as halfphones" in note("diphone", "hh", "ng")
    assert "hh-ng as abutting phones" in note("nonuniform", "hh", "ng")


@pytest.mark.parametrize("name", MODES)
def test_limits_hold_or_are_reported(tiny_inventory, targets, name):
    found = search(tiny_inventory, name)
    free = select(found, targets)
    for cost, values in free.costs.items():
        limit = 0.9 * values.max()
        limited = select(found, targets, {cost: limit})
        passed = (limited.costs[cost] > limit).sum()
        assert passed <= (values > limit).sum()
        assert (f"{cost} at {passed}" in "".join(limited.notes)) == (passed > 0)
    assert "relaxed join" in select(found, targets, {"join": 0}).notes[0]


def test_a_limit_steers_round_the_worst_join(tiny_inventory, targets):
    found = search(tiny_inventory, "halfphone", alpha=0.05)
    limit = 0.95 * select(found, targets).costs["join"].max()
    assert select(found, targets, {"join": limit}).costs["join"].max() <= limit


@pytest.mark.parametrize("limits", [{}, {"join.f0": 0.01, "target": 0.5}])
def test_both_backends_find_the_same_cost(tiny_inventory, targets, limits):
    pytest.importorskip("kaldifst")
    totals = []
    for backend in ("viterbi", "wfst"):
        found = search(tiny_inventory, "halfphone", gamma=8, backend=backend)
        costs = select(found, targets, limits).costs
        totals.append(costs["target"].sum() + costs["join"].sum())
    assert totals[0] == pytest.approx(totals[1], rel=1e-3)


@pytest.mark.parametrize("name", MODES)
@pytest.mark.parametrize("seconds", [0.05, 1.5])
def test_pauses_last_as_long_as_their_targets(tiny_inventory, name, seconds):
    words = (Word("it", ("ih1", "t"), pause=True), Word("is", ("ih1", "z")))
    durations = np.array([0.1, 0.1, 0.1, seconds, 0.1, 0.1, 0.1])
    state_ends = np.cumsum(np.repeat(durations / 5, 5)).reshape(-1, 5)
    times = np.arange(0, durations.sum(), 0.005)
    usual = predicted_targets(tiny_inventory, Utterance(words)).streams
    rows = np.arange(len(times)) % len(usual.voiced)
    streams = type(usual)(**{key: values[rows] for key, values in asdict(usual).items()})
    targets = Targets(times, streams, False, Utterance(words), state_ends)
    selection = select(search(tiny_inventory, name), targets)
    assert_covers(selection, targets, tiny_inventory)
    frames, phones = frames_of(selection), phone_table(tiny_inventory)
    owners = phones.edges[:, 0].searchsorted(frames, side="right") - 1
    silent = phones.classes[owners, 0] == PHONE_SET.index("sil")
    heard = tiny_inventory.frames.before[frames[silent]].sum() / tiny_inventory.sample_rate
    assert heard == pytest.approx(seconds + 0.2, abs=0.05)


def test_preselection_takes_wider_contexts_first(tiny_inventory, targets):
    found = search(tiny_inventory, "halfphone", gamma=3)
    sentence, phones = cut_sentence(targets, found.tree), found.tree.phones
    for column in found.candidates(sentence, {})[0]:
        wanted = sentence.quinphones[column.first // 2]
        same = (phones.quinphones == wanted)[found.tree.usable & phones.typical]
        taken = phones.quinphones[phones.edges[:, 0].searchsorted(column.starts, "right") - 1]
        side = 1 + 2 * (column.first % 2)
        for context in (slice(0, 5), slice(1, 4), [2, side], [2]):
            offered = same[:, context].all(axis=1).sum()
            assert (taken == wanted)[:, context].all(axis=1).sum() == min(offered, 3)


def test_nonuniform_units_reach_one_or_two_targets(tiny_inventory, targets):
    found = search(tiny_inventory, "nonuniform")
    columns = found.candidates(cut_sentence(targets, found.tree), {})[0]
    assert {(column.last - 1) // 2 - column.first // 2 for column in columns} >= {1, 2}


@pytest.mark.parametrize("name", MODES)
def test_every_key_changes_the_selection(tiny_inventory, targets, name):
    usual = select(search(tiny_inventory, name), targets).starts.tolist()
    other = {"matched": False, "gamma": 2, "candidates": 1, "beam": 0, "observation_beam": 0}
    other |= {"alpha": 0.95, "acoustic_share": 1}
    for key in flatten(to_builtins(load_mode(name))):
        if key.partition(".")[0] not in ("name", "recorded", "render", "limits", "backend"):
            changed = search(tiny_inventory, name, **{key: other.get(key, 100)})
            assert select(changed, targets).starts.tolist() != usual, key


def test_outliers_of_duration_and_fit_are_not_typical():
    durations, scores = np.tile([18.0, 20, 22], 4), np.tile([-1.0, -2, -3], 4)
    durations[[0, 2]], scores[5] = (5, 200), -30
    typical = typical_phones(np.zeros(12, int), durations, scores)
    assert np.flatnonzero(~typical).tolist() == [0, 2, 5]


@pytest.mark.parametrize("name", MODES)
def test_copy_synthesis_is_refused(tiny_inventory, name):
    with pytest.raises(SettingsError, match="use a small-unit or vocoder mode"):
        make_search(tiny_inventory, load_mode(name), natural_targets=True)


def test_weights_cannot_all_be_zero(tiny_inventory):
    with pytest.raises(SettingsError, match="raise one"):
        search(tiny_inventory, "diphone", target_weight=0, join_weight=0)
