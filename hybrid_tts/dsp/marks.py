"""Pitch marks: the instants at which a recording is cut into frames."""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

MAX_PERIOD_SECONDS = 0.02
UNVOICED_PERIOD_SECONDS = 0.005


class PitchMarks(Struct, frozen=True):
    """Marks at glottal closures, and evenly spread where there are none.

    positions: (N,) samples, strictly increasing from 0 to the last sample, and never more than
        MAX_PERIOD_SECONDS apart.
    voiced: (N,) whether each mark is a glottal closure.
    """

    positions: NDArray[np.int32]
    voiced: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.positions)

    def gaps(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """(N,) samples back to the previous mark and on to the next; 0 where there is none."""
        before = np.diff(self.positions, prepend=self.positions[:1])
        after = np.diff(self.positions, append=self.positions[-1:])
        return before, after
