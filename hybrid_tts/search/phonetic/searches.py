"""Which search serves which phonetic mode."""

from hybrid_tts.errors import SettingsError
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.search.phonetic.diphone import DiphoneSearch
from hybrid_tts.search.phonetic.halfphone import HalfphoneSearch
from hybrid_tts.search.phonetic.nonuniform import NonuniformSearch
from hybrid_tts.search.phonetic.sentence import NEEDS_TEXT
from hybrid_tts.search.selection import Search
from hybrid_tts.settings.phonetic import DiphoneMode, HalfphoneMode, NonuniformMode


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
