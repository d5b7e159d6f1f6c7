"""The modes whose units follow phone boundaries."""

from typing import Annotated, Literal

from hybrid_tts.settings.modes import JoinWeights, Mode, SelectionMode, TargetWeights
from hybrid_tts.settings.schema import Group, between


class LinguisticWeights(Group, frozen=True):
    context: Annotated[float, between(0, 100)]
    stress: Annotated[float, between(0, 100)]
    syllable_position: Annotated[float, between(0, 100)]
    word_position: Annotated[float, between(0, 100)]
    phrase_position: Annotated[float, between(0, 100)]
    phrase_type: Annotated[float, between(0, 100)]


class HalfphoneMode(SelectionMode, frozen=True):
    matched: bool
    target_weights: TargetWeights
    join_weights: JoinWeights
    alpha: Annotated[float, between(0, 1)]
    gamma: Annotated[int, between(1, 500)]
    duration_weight: Annotated[float, between(0, 100)]
    backend: Literal["viterbi", "wfst"]


class DiphoneMode(SelectionMode, frozen=True):
    linguistic_weights: LinguisticWeights
    target_weight: Annotated[float, between(0, 1000)]
    join_weight: Annotated[float, between(0, 1000)]
    acoustic_share: Annotated[float, between(0, 1)]
    candidates: Annotated[int, between(1, 500)]
    observation_beam: Annotated[float, between(0, 1000)] | None
    beam: Annotated[float, between(0, 1000)] | None


class NonuniformMode(SelectionMode, frozen=True):
    linguistic_weights: LinguisticWeights
    alpha: Annotated[float, between(0, 1)]
    candidates: Annotated[int, between(1, 500)]


PHONETIC_MODES: dict[str, type[Mode]] = {
    "halfphone": HalfphoneMode,
    "diphone": DiphoneMode,
    "nonuniform": NonuniformMode,
}
