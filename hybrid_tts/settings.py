"""The schema of configs/ and recipes/. The values, and what each means, are in those files."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from hybrid_tts.errors import SettingsError
from hybrid_tts.schema import between, from_dict, one_of, suggestion

__all__ = ["from_dict"]


@dataclass(frozen=True)
class AnalysisSettings:
    sample_rate: int | None = between(8000, 48000)
    f0_floor: float | None = between(50, 400)
    f0_ceiling: float | None = between(100, 1000)
    polarity: int | None = one_of(1, -1)


@dataclass(frozen=True)
class AlignSettings:
    mixtures: int = between(1, 64)
    iterations: int = between(1, 50)
    max_minutes: float = between(0.1, 600)
    drop_below: float = between(1, 1000)


@dataclass(frozen=True)
class NetworkSettings:
    phone_layers: int = between(0, 12)
    layers: int = between(1, 16)
    width: int = between(8, 4096)
    dropout: float = between(0, 0.9)
    learning_rate: float = between(1e-6, 1)
    batch_size: int = between(1, 100_000)
    epochs: int = between(1, 1000)
    min_steps: int = between(0, 1_000_000)


@dataclass(frozen=True)
class ModelSettings:
    duration: NetworkSettings
    acoustic: NetworkSettings
    phase: bool
    kind: str = one_of("feed_forward", "convolutional")
    optimiser: str = one_of("sgd", "adamw")
    frame_ms: int = one_of(5, 10)
    validation: float = between(0.001, 0.5)
    seed: int = between(0, 2**31)


@dataclass(frozen=True)
class ComputeSettings:
    work_dir: str | None
    jobs: int | None = between(1, 1024)


@dataclass(frozen=True)
class VoiceSettings:
    licence: str
    description: str
    audio: str = one_of("pcm", "opus")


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
class GreedyMode(Mode):
    matched: bool
    exhaustive: bool
    target_weights: TargetWeights
    join_weights: JoinWeights
    render: RenderSettings
    m: int = between(1, 32)
    alpha: float = between(0, 1)
    unvoiced_f0: float = between(0, 100)


MODE_TYPES: dict[str, type[Mode]] = {"small_unit": GreedyMode, "small_unit_greedy": GreedyMode}


def mode_from_dict(data: Any) -> Mode:
    name = str(data.get("name") if isinstance(data, Mapping) else data)
    if name not in MODE_TYPES:
        raise SettingsError(f"unknown mode {name}; {suggestion(name, MODE_TYPES)}")
    return from_dict(MODE_TYPES[name], data, "mode.")


def flatten(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested groups as one dictionary with dotted keys."""
    flat = {}
    for name, value in data.items():
        is_group = isinstance(value, Mapping)
        flat |= flatten(value, f"{prefix}{name}.") if is_group else {prefix + name: value}
    return flat


def changes(mode: Mode, base: Mode) -> dict[str, Any]:
    """The values in which `mode` differs from `base`, by keys such as "mode.alpha"."""
    before = flatten(asdict(base), "mode.")
    return {
        key: value for key, value in flatten(asdict(mode), "mode.").items() if before[key] != value
    }


def with_changes(mode: Mode, changed: Mapping[str, Any]) -> Mode:
    """The inverse of `changes`. The values are plain data, and nothing in them is resolved."""
    data = {"mode": asdict(mode)}
    known = flatten(data)
    for key, value in changed.items():
        if key not in known:
            raise SettingsError(f"unknown setting {key}; {suggestion(key, known)}")
        *groups, name = key.split(".")
        group: dict[str, Any] = data
        for step in groups:
            group = group[step]
        group[name] = value
    return mode_from_dict(data["mode"])


@dataclass(frozen=True)
class Settings:
    analysis: AnalysisSettings
    align: AlignSettings
    model: ModelSettings
    compute: ComputeSettings
    voice: VoiceSettings
    mode: Mode = field(metadata={"read": mode_from_dict})
