"""The schema of configs/mode/, and what speaks in each mode."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from msgspec import Struct
from msgspec.structs import replace

from hybrid_tts.settings.schema import Group, between

# Chosen so that the speech, after selection and correction, has about the recordings' contrast.
MELODY_SHARE, MIN_INTONATION = 0.95, 1.2
FORMANT_SHARE = 1.65
TRANSITION_POWER = 1.8
# With little speech, few long units fit. It is clearer from shorter ones, joined more freely.
SHORT_VOICES: dict[int, dict[str, float]] = {  # under these seconds
    45: {"mode.m": 3, "mode.alpha": 0.08, "mode.join_penalty": 0.5, "mode.render.outline": 1},
    150: {"mode.m": 4, "mode.alpha": 0.1, "mode.join_penalty": 1},
}


class Contrast(Struct, frozen=True):
    """Each is a spread in the recordings over that in the predictions for the same text."""

    melody: float  # of log F0 within a sentence
    formants: float  # of the peaks and valleys of voiced spectra
    transitions: float  # of the spectrum's quick changes


def _given_or(given: float | None, fitted: float) -> float:
    return round(fitted, 2) if given is None else given


def _sharpening(given: float | None, contrast: Contrast) -> float:
    return _given_or(given, FORMANT_SHARE * contrast.formants - 1)


class Prediction(Struct, frozen=True):
    """What a mode asks of predicted targets."""

    intonation: float | None = None  # factor on the melody's width
    transitions: float | None = None  # factor on the spectrum's quick changes
    recorded: bool = False  # whether its search takes recorded phrases as they are


class RenderSettings(Group, frozen=True):
    f0: Literal["target", "unit", "corrected"]
    f0_smoothing: Annotated[int, between(0, 8)]
    cross_fade: Annotated[int, between(0, 4)]
    envelope: Annotated[float, between(0, 1)]
    outline: Annotated[float, between(0, 1)]
    sharpening: Annotated[float, between(0, 4)] | None
    line_up: bool

    def fitted(self, contrast: Contrast) -> Self:
        return replace(self, sharpening=_sharpening(self.sharpening, contrast))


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
    recorded: bool
    needs_text: ClassVar[bool] = False

    def prediction(self) -> Prediction:
        return Prediction()

    def fitted(self, measure: Callable[[], Contrast]) -> Self:
        """For predicted targets, with a value for each null that it reads. Measuring is slow."""
        return self

    def changes_for(self, seconds: float) -> dict[str, float]:
        """What a build changes in the packaged mode, for a voice of this much speech."""
        return {}


class SelectionMode(Mode, frozen=True):
    """A mode that speaks with recorded frames."""

    render: RenderSettings
    limits: tuple[str, ...]  # costs that may not pass the voice's upper whisker

    def fitted(self, measure: Callable[[], Contrast]) -> Self:
        return replace(self, render=self.render.fitted(measure())) if self.render.envelope else self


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
    transitions: Annotated[float, between(0, 3)] | None

    def prediction(self) -> Prediction:
        return Prediction(self.intonation, self.transitions, self.recorded)

    def changes_for(self, seconds: float) -> dict[str, float]:
        return next((row for limit, row in SHORT_VOICES.items() if seconds < limit), {})

    def fitted(self, measure: Callable[[], Contrast]) -> Self:
        contrast = measure()
        intonation = max(MELODY_SHARE * contrast.melody, MIN_INTONATION)
        return replace(
            self,
            render=self.render.fitted(contrast),
            intonation=_given_or(self.intonation, intonation),
            transitions=_given_or(self.transitions, contrast.transitions**TRANSITION_POWER),
        )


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


class PhoneticMode(SelectionMode, frozen=True):
    needs_text: ClassVar[bool] = True


class HalfphoneMode(PhoneticMode, frozen=True):
    matched: bool
    target_weights: TargetWeights
    join_weights: JoinWeights
    alpha: Annotated[float, between(0, 1)]
    gamma: Annotated[int, between(1, 500)]
    duration_weight: Annotated[float, between(0, 100)]
    backend: Literal["viterbi", "wfst"]


class DiphoneMode(PhoneticMode, frozen=True):
    linguistic_weights: LinguisticWeights
    target_weight: Annotated[float, between(0, 1000)]
    join_weight: Annotated[float, between(0, 1000)]
    acoustic_share: Annotated[float, between(0, 1)]
    candidates: Annotated[int, between(1, 500)]
    observation_beam: Annotated[float, between(0, 1000)] | None
    beam: Annotated[float, between(0, 1000)] | None


class NonuniformMode(PhoneticMode, frozen=True):
    linguistic_weights: LinguisticWeights
    alpha: Annotated[float, between(0, 1)]
    candidates: Annotated[int, between(1, 500)]


class VocoderMode(Mode, frozen=True):
    postfilter: Annotated[float, between(0, 4)] | None
    voiced_hz: Annotated[float, between(500, 24000)]

    def fitted(self, measure: Callable[[], Contrast]) -> Self:
        return replace(self, postfilter=_sharpening(self.postfilter, measure()))


class ParametricMode(VocoderMode, frozen=True):
    phase: Literal["auto", "minimum"]


class Registration(NamedTuple):
    settings: type[Mode]
    # The search or the vocoder, called with the inventory, the settings and whether targets are
    # natural. A "module:name" is imported only then: most need more than the core.
    maker: str | Callable[..., Any]
    like: str | None = None  # for one with no file in configs/mode/: the mode whose values it takes


CORE_MODE = "small_unit"  # the one that needs only the core, and so runs in a browser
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
