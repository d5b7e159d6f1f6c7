"""The modes that make speech from parameters alone."""

from typing import Annotated, Literal

from hybrid_tts.settings.modes import Mode
from hybrid_tts.settings.schema import between


class VocoderMode(Mode, frozen=True):
    postfilter: Annotated[float, between(0, 4)] | None
    voiced_hz: Annotated[float, between(500, 24000)]


class ParametricMode(VocoderMode, frozen=True):
    phase: Literal["auto", "minimum"]


class WorldMode(VocoderMode, frozen=True):
    pass


VOCODER_MODES: dict[str, type[Mode]] = {"parametric": ParametricMode, "world": WorldMode}
