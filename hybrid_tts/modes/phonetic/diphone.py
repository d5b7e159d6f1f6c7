"""Diphone selection after Festival's Multisyn, with back-off for the diphones a voice lacks."""

import numpy as np

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.phonetic.base import PhoneticSearch
from hybrid_tts.modes.phonetic.costs import AcousticCost, CepstralJoin, LinguisticCost
from hybrid_tts.modes.phonetic.lattice import Column, Lattice, Path, totalled
from hybrid_tts.modes.phonetic.paths import viterbi
from hybrid_tts.modes.phonetic.sentence import Sentence
from hybrid_tts.modes.tables import matched_table
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.modes import DiphoneMode, TargetWeights
from hybrid_tts.speak.selection import Limits

ACOUSTIC_WEIGHTS, DURATION_WEIGHT = TargetWeights(f0=1, magnitude=1), 2.0
ACOUSTIC_SCALE = 0.2  # brings a half's distance to the range of the linguistic cost


class DiphoneSearch(PhoneticSearch):
    def __init__(
        self, inventory: PreparedInventory, mode: DiphoneMode, natural_targets: bool
    ) -> None:
        total = mode.target_weight + mode.join_weight
        if total == 0:
            raise SettingsError("mode.target_weight and mode.join_weight are 0; raise one of them")
        super().__init__(inventory, natural_targets)
        self._mode, self._target_weight = mode, mode.target_weight / total
        phones = self.tree.phones
        self._linguistic = LinguisticCost(phones, inventory.phone_set, mode.linguistic_weights)
        self._acoustic = AcousticCost(
            inventory, phones, matched_table(inventory), ACOUSTIC_WEIGHTS, DURATION_WEIGHT
        )
        middles = phones.edges[phones.edges[:, 2] - phones.edges[:, 0] >= 2, 1]
        self.join = CepstralJoin(self.natural, middles, mode.join_weight / total)

    def _substitute(self, pair: list[int]) -> list[int] | None:
        """A recorded diphone with one vowel changed to its nearest.

        Consonants stay: another one would spell another word, where halfphones only add a join.
        """
        phone_set = self.tree.phone_set
        for side, name in enumerate(phone_set.phones[phone] for phone in pair):
            for other in phone_set.substitutes(name)[:1]:
                changed = pair.copy()
                changed[side] = phone_set.index(other)
                vowels = phone_set.is_vowel(name) and phone_set.is_vowel(other)
                if vowels and len(self.tree.runs(changed)):
                    return changed
        return None

    def _column(
        self, sentence: Sentence, described: np.ndarray, firsts: np.ndarray, first: int, last: int
    ) -> Column:
        share = self._mode.acoustic_share
        linguistic = self._linguistic(sentence, firsts, first, last)
        parts = {name: values * (1 - share) for name, values in linguistic.items() if share < 1}
        for half in range(first, last) if share else ():
            phones = firsts + half // 2 - first // 2
            for name, values in self._acoustic(sentence, described, phones, half).items():
                parts[name] = parts.get(name, 0) + values * share * ACOUSTIC_SCALE
        spans = sentence.spans(self.tree.phones, firsts, first, last)
        return Column(first, last, *spans, totalled("target", parts, self._target_weight))

    def candidates(self, sentence: Sentence, limits: Limits) -> tuple[list[Column], list[str]]:
        described, columns, back_offs = self._acoustic.describe(sentence), [], []
        for node in sentence.halves[::2]:
            pair = sentence.phones[node // 2 : node // 2 + 2].tolist()
            if len(found := self.tree.runs(pair)):
                stretches = [(found, node, node + 2)]
            elif other := self._substitute(pair):
                stretches = [(self.tree.runs(other), node, node + 2)]
                back_offs.append(f"{self.names(pair)} as {self.names(other)}")
            else:
                left, right = self.tree.runs(pair[:1]), self.tree.runs(pair[1:])
                stretches = [(left, node, node + 1), (right, node + 1, node + 2)]
                back_offs.append(f"{self.names(pair)} as halfphones")
            for stretch in stretches:
                column = self._column(sentence, described, *stretch)
                columns.append(column.cheapest(self._mode.candidates, limits))
        return columns, back_offs

    def best_path(self, lattice: Lattice) -> Path:
        return viterbi(lattice, self._mode.observation_beam, self._mode.beam)
