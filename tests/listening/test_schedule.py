from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.listening.study import Item, Study, schedule

seeds = st.text("0123456789abcdef", min_size=8, max_size=8)


def study(kind, systems, sentences, seed, practice=0):
    items = tuple(Item(str(n), "") for n in range(sentences))
    names = tuple("abcdefg"[:systems])
    return Study(id=seed, kind=kind, systems=names, sentences=items, practice=practice)


@given(st.integers(2, 7), st.integers(1, 8), seeds)
def test_each_system_takes_each_place_once(systems, sentences, seed):
    test = study("mushra", systems, sentences, seed)
    screens = [screen for listener in range(systems) for screen in schedule(test, listener)]
    places = {(s.sentence, *pair) for s in screens for pair in enumerate(s.systems)}
    assert len(places) == sentences * systems**2


@given(st.integers(1, 7), st.integers(1, 3), seeds)
def test_transcription_is_a_latin_square(systems, rounds, seed):
    test = study("transcription", systems, systems * rounds, seed)
    plans = [schedule(test, listener) for listener in range(systems, 2 * systems)]
    for plan in plans:
        assert sorted(screen.sentence for screen in plan) == list(range(systems * rounds))
        assert set(Counter(screen.systems for screen in plan).values()) == {rounds}
    assert len({screen for plan in plans for screen in plan}) == systems**2 * rounds


@given(seeds)
def test_pairs_come_in_both_orders(seed):
    test = study("preference", 3, 4, seed)
    assert len({screen for listener in range(6) for screen in schedule(test, listener)}) == 6 * 4


@given(seeds)
def test_practice_is_first_and_the_rest_take_each_turn(seed):
    plans = [schedule(study("mos", 2, 6, seed, practice=1), listener) for listener in range(5)]
    turns = [{screen.sentence for screen in turn} for turn in zip(*plans, strict=True)]
    assert turns == [{0}, *[{1, 2, 3, 4, 5}] * 5]
