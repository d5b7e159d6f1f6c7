"""What all modes share, and the small-unit modes."""

from dataclasses import dataclass

from hybrid_tts.settings.schema import between, one_of


@dataclass(frozen=True)
class RenderSettings:
    f0: str = one_of("target", "unit")
    f0_smoothing: int = between(0, 8)
    cross_fade: int = between(0, 4)
    envelope: float = between(0, 1)


@dataclass(frozen=True)
class TargetWeights:
    f0: float = between(0, 100)
    magnitude: float = between(0, 100)


@dataclass(frozen=True)
class JoinWeights:
    f0: float = between(0, 100)
    magnitude: float = between(0, 100)
    real: float = between(0, 100)
    imaginary: float = between(0, 100)


@dataclass(frozen=True)
class Mode:
    name: str


@dataclass(frozen=True)
class SelectionMode(Mode):
    """A mode that speaks with recorded frames."""

    render: RenderSettings
    limits: tuple[str, ...]  # costs that may not pass the voice's upper whisker


@dataclass(frozen=True)
class BeamMode(SelectionMode):
    matched: bool
    m: int = between(1, 32)
    alpha: float = between(0, 1)
    intonation: float = between(0, 3)
    join_penalty: float = between(0, 1000)
    candidates: int = between(1, 1024)
    beam: int = between(1, 1024)


@dataclass(frozen=True)
class GreedyMode(SelectionMode):
    matched: bool
    exhaustive: bool
    target_weights: TargetWeights
    join_weights: JoinWeights
    m: int = between(1, 32)
    alpha: float = between(0, 1)
    unvoiced_f0: float = between(0, 100)
