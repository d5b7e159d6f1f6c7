"""An aligner learnt from several speakers, as the starting point for a new one.

Besides saving a short corpus from a flat start, it gives each of a phone's five states the meaning
that the base networks learnt for it.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hybrid_tts.build.align.model import Aligner
from hybrid_tts.build.align.normalisation import scale_and_shift
from hybrid_tts.system.files import save_arrays
from hybrid_tts.text.phoneset import PhoneSet

BASE_ALIGNER_NAME = "aligner.npz"


@dataclass(frozen=True, eq=False)
class BaseAligner:
    aligner: Aligner  # one Gaussian a state
    articulations: tuple[str, ...]  # of each of its phones, parted by spaces
    moments: np.ndarray  # (2, 39) of the speech that it was trained on

    def save(self, path: Path) -> None:
        extra = {"articulations": np.array(self.articulations), "moments": self.moments}
        save_arrays(path, self.aligner.to_arrays() | extra)

    @classmethod
    def load(cls, path: Path) -> "BaseAligner":
        with np.load(path) as stored:
            articulations = tuple(stored["articulations"].tolist())
            return cls(Aligner.from_arrays(stored), articulations, stored["moments"])

    def for_speaker(
        self, phones: tuple[str, ...], phone_set: PhoneSet, moments: np.ndarray
    ) -> Aligner:
        """Each of `phones` as the base phone of nearest articulation, in the speaker's range."""
        known = [set(features.split()) for features in self.articulations]
        sources = []
        for phone in phones:
            wanted = set(phone_set.phone_features[phone_set.index(phone)])
            sources.append(self.aligner.phones[np.argmin([len(wanted ^ each) for each in known])])
        chosen = self.aligner.with_phones(phones, sources)
        scale, shift = scale_and_shift(self.moments, moments)
        return replace(
            chosen, means=chosen.means * scale + shift, variances=chosen.variances * scale**2
        )
