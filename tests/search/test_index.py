from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hybrid_tts.search.index import UnitIndex, index_blocks


def test_queries_find_the_same_together_alone_and_from_threads():
    random = np.random.default_rng(0)
    rows = random.normal(size=(3000, 8)).astype(np.float32)
    first, second = index_blocks(np.arange(len(rows)), rows.__getitem__, 8)
    alone, together, shared = (UnitIndex(first | second, 3) for _ in range(3))
    found = together.nearest(rows[:300], 5)
    assert found[:, 0].tolist() == list(range(300))
    np.testing.assert_array_equal([alone.nearest(row[None], 5)[0] for row in rows[:300]], found)
    with ThreadPoolExecutor(4) as threads:
        parts = threads.map(lambda part: shared.nearest(part, 5), np.split(rows[:300], 30))
        np.testing.assert_array_equal(np.concatenate(list(parts)), found)
