"""The modes whose units follow phone boundaries."""

from dataclasses import dataclass

from hybrid_tts.settings.modes import JoinWeights, Mode, SelectionMode, TargetWeights
from hybrid_tts.settings.schema import between, one_of


@dataclass(frozen=True)
class LinguisticWeights:
    context: float = between(0, 100)
    stress: float = between(0, 100)
    syllable_position: float = between(0, 100)
    word_position: float = between(0, 100)
    phrase_position: float = between(0, 100)
    phrase_type: float = between(0, 100)


@dataclass(frozen=True)
class HalfphoneMode(SelectionMode):
    matched: bool
    target_weights: TargetWeights
    join_weights: JoinWeights
    alpha: float = between(0, 1)
    gamma: int = between(1, 500)
    duration_weight: float = between(0, 100)
    backend: str = one_of("viterbi", "wfst")


@dataclass(frozen=True)
class DiphoneMode(SelectionMode):
    linguistic_weights: LinguisticWeights
    target_weight: float = between(0, 1000)
    join_weight: float = between(0, 1000)
    acoustic_share: float = between(0, 1)
    candidates: int = between(1, 500)
    observation_beam: float | None = between(0, 1000)
    beam: float | None = between(0, 1000)


@dataclass(frozen=True)
class NonuniformMode(SelectionMode):
    linguistic_weights: LinguisticWeights
    alpha: float = between(0, 1)
    candidates: int = between(1, 500)


PHONETIC_MODES: dict[str, type[Mode]] = {
    "halfphone": HalfphoneMode,
    "diphone": DiphoneMode,
    "nonuniform": NonuniformMode,
}
