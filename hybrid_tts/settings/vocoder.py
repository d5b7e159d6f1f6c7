"""The modes that make speech from parameters alone."""

from dataclasses import dataclass
from typing import Annotated, Literal

from hybrid_tts.settings.modes import Mode
from hybrid_tts.settings.schema import between


@dataclass(frozen=True)
class VocoderMode(Mode):
    postfilter: Annotated[float, between(0, 4)] | None
    voiced_hz: Annotated[float, between(500, 24000)]


@dataclass(frozen=True)
class ParametricMode(VocoderMode):
    phase: Literal["auto", "minimum"]


@dataclass(frozen=True)
class WorldMode(VocoderMode):
    pass


VOCODER_MODES: dict[str, type[Mode]] = {"parametric": ParametricMode, "world": WorldMode}
