"""The schema of configs/mode/, and what speaks in each mode."""

from typing import Annotated, Literal, NamedTuple

from hybrid_tts.settings.schema import Group, between


class RenderSettings(Group, frozen=True):
    f0: Literal["target", "unit"]
    f0_smoothing: Annotated[int, between(0, 8)]
    cross_fade: Annotated[int, between(0, 4)]
    envelope: Annotated[float, between(0, 1)]
    sharpening: Annotated[float, between(0, 4)] | None
    line_up: bool


class TargetWeights(Group, frozen=True):
    f0: Annotated[float, between(0, 100)]
    magnitude: Annotated[float, between(0, 100)]


class JoinWeights(Group, frozen=True):
    f0: Annotated[float, between(0, 100)]
    magnitude: Annotated[float, between(0, 100)]
    real: Annotated[float, between(0, 100)]
    imaginary: Annotated[float, between(0, 100)]


class BeamTargetWeights(TargetWeights, frozen=True):
    voicing: Annotated[float, between(0, 100)]


class BeamJoinWeights(BeamTargetWeights, frozen=True):
    f0: Annotated[float, between(0, 1000)]
    phase: Annotated[float, between(0, 100)]


class Mode(Group, frozen=True):
    name: str


class SelectionMode(Mode, frozen=True):
    """A mode that speaks with recorded frames."""

    render: RenderSettings
    limits: tuple[str, ...]  # costs that may not pass the voice's upper whisker


class BeamMode(SelectionMode, frozen=True):
    matched: bool
    target_weights: BeamTargetWeights
    join_weights: BeamJoinWeights
    m: Annotated[int, between(1, 32)]
    alpha: Annotated[float, between(0, 1)]
    intonation: Annotated[float, between(0, 3)] | None
    join_penalty: Annotated[float, between(0, 1000)]
    candidates: Annotated[int, between(1, 1024)]
    beam: Annotated[int, between(1, 1024)]
    recorded: bool
    transitions: Annotated[float, between(0, 3)] | None


class GreedyMode(SelectionMode, frozen=True):
    matched: bool
    exhaustive: bool
    target_weights: TargetWeights
    join_weights: JoinWeights
    m: Annotated[int, between(1, 32)]
    alpha: Annotated[float, between(0, 1)]
    unvoiced_f0: Annotated[float, between(0, 100)]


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


class VocoderMode(Mode, frozen=True):
    postfilter: Annotated[float, between(0, 4)] | None
    voiced_hz: Annotated[float, between(500, 24000)]


class ParametricMode(VocoderMode, frozen=True):
    phase: Literal["auto", "minimum"]


class Registration(NamedTuple):
    settings: type[Mode]
    # "module:name" of the search, or of the vocoder. It is called with the inventory, the settings
    # and whether targets are natural, and imported only then: most need more than the core.
    maker: str


_PHONETIC = "hybrid_tts.modes.phonetic"
MODES = {
    "small_unit": Registration(BeamMode, "hybrid_tts.speak.beam:BeamSearch"),
    "small_unit_greedy": Registration(GreedyMode, "hybrid_tts.modes.greedy:GreedySearch"),
    "halfphone": Registration(HalfphoneMode, f"{_PHONETIC}.halfphone:HalfphoneSearch"),
    "diphone": Registration(DiphoneMode, f"{_PHONETIC}.diphone:DiphoneSearch"),
    "nonuniform": Registration(NonuniformMode, f"{_PHONETIC}.nonuniform:NonuniformSearch"),
    "parametric": Registration(ParametricMode, "hybrid_tts.modes.vocoders:MagPhaseVocoder"),
    "world": Registration(VocoderMode, "hybrid_tts.modes.world:WorldVocoder"),
}
