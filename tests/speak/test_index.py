from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.errors import VoiceError
from hybrid_tts.prepare.faiss_index import index_blocks
from hybrid_tts.speak.index import Index, checked_index, from_blocks, in_blocks

ROWS = np.random.default_rng(0).normal(size=(9000, 8)).astype(np.float32)


@pytest.fixture(scope="module")
def arrays():
    fixed, *blocks = index_blocks(np.arange(len(ROWS)), ROWS.__getitem__, 8)
    assert len(blocks) > 1
    return fixed | {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def test_queries_find_the_same_together_alone_and_from_threads(arrays):
    nearest = Index(arrays, 3).nearest
    found = nearest(ROWS[:300], 5)
    assert found[:, 0].tolist() == list(range(300))
    np.testing.assert_array_equal([nearest(row[None], 5)[0] for row in ROWS[:300]], found)
    with ThreadPoolExecutor(4) as threads:
        parts = threads.map(lambda part: nearest(part, 5), np.split(ROWS[:300], 30))
        np.testing.assert_array_equal(np.concatenate(list(parts)), found)


@given(st.integers(0, 70), st.integers(1, 70), st.integers(0, 20))
def test_rows_come_back_from_their_blocks(first, count, more):
    end = first + count
    blocks = in_blocks(ROWS[: end + more])
    np.testing.assert_array_equal(from_blocks(blocks, first, end), ROWS[first:end])


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("axes", lambda axes: axes[:, 1:]),
        ("centroids", np.ravel),
        ("ranges", lambda ranges: ranges[1:]),
        ("sizes", lambda sizes: sizes + 1),
        ("sizes", lambda sizes: np.array([-1, sizes[:2].sum() + 1, *sizes[2:]])),
        ("units", lambda units: units[1:]),
        ("codes", lambda codes: codes[1:]),
        ("codes", lambda codes: codes.astype(np.int16)),
    ],
)
def test_arrays_that_do_not_fit_each_other_are_refused(arrays, tmp_path, name, damage):
    assert checked_index(arrays, tmp_path) is arrays
    with pytest.raises(VoiceError, match="index of units"):
        checked_index(arrays | {name: damage(arrays[name])}, tmp_path)
