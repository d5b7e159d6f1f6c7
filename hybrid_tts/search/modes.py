"""Which search serves which mode."""

from hybrid_tts.errors import SettingsError
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.search.beam import BeamSearch
from hybrid_tts.search.selection import Search
from hybrid_tts.settings.modes import BeamMode, GreedyMode, Mode


def make_search(inventory: Inventory, mode: Mode, *, natural_targets: bool) -> Search:
    """Open the tables that `mode` needs, making those that are missing."""
    if isinstance(mode, BeamMode):
        return BeamSearch(inventory, mode, natural_targets)
    if isinstance(mode, GreedyMode):
        from hybrid_tts.search.greedy import GreedySearch

        return GreedySearch(inventory, mode, natural_targets)
    from hybrid_tts.settings.phonetic import DiphoneMode, HalfphoneMode, NonuniformMode

    if isinstance(mode, HalfphoneMode | DiphoneMode | NonuniformMode):
        from hybrid_tts.search.phonetic.searches import make_phonetic_search

        return make_phonetic_search(inventory, mode, natural_targets)
    raise SettingsError(f"the mode {mode.name} selects no units; choose another")
