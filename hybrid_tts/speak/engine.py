"""One mode of one voice, ready to turn targets into speech."""

from collections.abc import Collection, Iterator
from pkgutil import resolve_name
from typing import Any, Protocol

from msgspec.structs import replace

from hybrid_tts.errors import SettingsError
from hybrid_tts.settings import with_changes
from hybrid_tts.settings.modes import MODES, Contrast, Mode, SelectionMode
from hybrid_tts.settings.schema import suggestion
from hybrid_tts.speak.compact_frames import compact_frame_table
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.speak.phrases import word_table
from hybrid_tts.speak.render.renderer import render
from hybrid_tts.speak.selection import Search, Targets
from hybrid_tts.speak.speech import Chunk
from hybrid_tts.speak.targets import uses_recorded

CONTRAST_VERSION, THRESHOLD_VERSION = 1, 2


class Engine(Protocol):
    @property
    def mode(self) -> Mode: ...

    @property
    def outlier_thresholds(self) -> dict[str, float]:
        """The value above which each of the units' costs is an outlier."""

    def speak(self, targets: Targets, start: float) -> Iterator[Chunk]:
        """The chunks of one sentence that begins `start` seconds into the whole text."""


class SelectionEngine:
    def __init__(self, inventory: Inventory, mode: SelectionMode, natural_targets: bool) -> None:
        self._inventory, self.mode, self._natural = inventory, mode, natural_targets
        self.search = make_search(inventory, mode, natural_targets=natural_targets)
        if mode.render.envelope:
            compact_frame_table(inventory)
        if uses_recorded(inventory, mode) and not natural_targets:
            word_table(inventory)
        for name in mode.limits:
            if name not in self.outlier_thresholds:
                raise SettingsError(
                    f"mode.limits names no cost of {mode.name} in {name!r}; "
                    f"{suggestion(name, self.outlier_thresholds)}"
                )
        self._limits = {name: self.outlier_thresholds[name] for name in mode.limits}

    @property  # a cached_property would hold one lock for every engine
    def outlier_thresholds(self) -> dict[str, float]:
        shape = (THRESHOLD_VERSION, replace(self.mode, limits=()), self._natural)
        arrays = self._inventory.table("thresholds", shape)
        return dict(
            zip(bytes(arrays["names"]).decode().split(), arrays["values"].tolist(), strict=True)
        )

    def speak(self, targets: Targets, start: float) -> Iterator[Chunk]:
        pieces = self.search.select(targets, self._limits)
        return render(self._inventory, pieces, targets, self.mode.render, start)


def _registered(inventory: Inventory, mode: Mode, natural_targets: bool) -> Any:
    maker = MODES[mode.name].maker
    make = resolve_name(maker) if isinstance(maker, str) else maker
    return make(inventory, mode, natural_targets)


def make_search(inventory: Inventory, mode: SelectionMode, *, natural_targets: bool) -> Search:
    search: Search = _registered(inventory, mode, natural_targets)
    return search


def fit_mode(mode: Mode, inventory: Inventory) -> Mode:
    """`mode` for predicted targets, with a value for each null that it reads."""
    has_labels = inventory.manifest.files.labels is not None
    return mode.fitted(lambda: voice_contrast(inventory)) if has_labels else mode


def make_engine(inventory: Inventory, mode: Mode, *, natural_targets: bool) -> Engine:
    """Open every table that `mode` needs."""
    mode = mode if natural_targets else fit_mode(mode, inventory)
    if isinstance(mode, SelectionMode):
        return SelectionEngine(inventory, mode, natural_targets)
    vocoder: Engine = _registered(inventory, mode, natural_targets)
    return vocoder


def as_built(mode: Mode, inventory: Inventory, but: Collection[str] = ()) -> Mode:
    """`mode` with the changes that the voice's build made in it, `but` for those keys."""
    manifest = inventory.manifest
    if mode.name != manifest.mode:
        return mode
    try:
        return with_changes(mode, {k: v for k, v in manifest.mode_changes.items() if k not in but})
    except SettingsError as error:
        raise damaged(inventory.path, str(error).split(";")[0]) from error


def voice_contrast(inventory: Inventory) -> Contrast:
    """For a voice that has transcripts."""
    return Contrast(*inventory.table("contrast", CONTRAST_VERSION)["ratios"].tolist())
