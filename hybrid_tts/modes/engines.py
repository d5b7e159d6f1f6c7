"""Which search serves which mode."""

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.phonetic.diphone import DiphoneSearch
from hybrid_tts.modes.phonetic.halfphone import HalfphoneSearch
from hybrid_tts.modes.phonetic.nonuniform import NonuniformSearch
from hybrid_tts.modes.phonetic.sentence import NEEDS_TEXT
from hybrid_tts.settings.modes import (
    BeamMode,
    DiphoneMode,
    GreedyMode,
    HalfphoneMode,
    Mode,
    NonuniformMode,
)
from hybrid_tts.speak.beam import BeamSearch
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.selection import Search


def make_search(inventory: Inventory, mode: Mode, *, natural_targets: bool) -> Search:
    """Open the tables that `mode` needs, making those that are missing."""
    if isinstance(mode, BeamMode):
        return BeamSearch(inventory, mode, natural_targets)
    if isinstance(mode, GreedyMode):
        from hybrid_tts.modes.greedy import GreedySearch

        return GreedySearch(inventory, mode, natural_targets)
    from hybrid_tts.settings.modes import DiphoneMode, HalfphoneMode, NonuniformMode

    if isinstance(mode, HalfphoneMode | DiphoneMode | NonuniformMode):
        return make_phonetic_search(inventory, mode, natural_targets)
    raise SettingsError(f"the mode {mode.name} selects no units; choose another")


def make_phonetic_search(
    inventory: Inventory, mode: HalfphoneMode | DiphoneMode | NonuniformMode, natural_targets: bool
) -> Search:
    if natural_targets:
        raise SettingsError(NEEDS_TEXT)
    if isinstance(mode, HalfphoneMode):
        return HalfphoneSearch(inventory, mode)
    if isinstance(mode, DiphoneMode):
        return DiphoneSearch(inventory, mode)
    return NonuniformSearch(inventory, mode)
