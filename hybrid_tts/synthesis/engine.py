"""One mode of one voice, ready to turn targets into speech."""

from collections.abc import Iterator

from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.search.modes import make_search
from hybrid_tts.search.selection import Targets
from hybrid_tts.settings import GreedyMode, Mode
from hybrid_tts.synthesis.renderer import render
from hybrid_tts.synthesis.speech import Speech


class Engine:
    def __init__(self, inventory: Inventory, mode: Mode, *, natural_targets: bool) -> None:
        assert isinstance(mode, GreedyMode)
        self.inventory, self.mode = inventory, mode
        self.search = make_search(inventory, mode, natural_targets=natural_targets)

    def speak(self, targets: Targets, start: float) -> Iterator[Speech]:
        """The chunks of one sentence that begins `start` seconds into the whole text."""
        return render(self.inventory, self.search.select(targets), targets, self.mode.render, start)
