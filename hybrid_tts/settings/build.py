"""The settings that shape a build."""

from dataclasses import dataclass

from hybrid_tts.settings.schema import between, one_of


@dataclass(frozen=True)
class AnalysisSettings:
    sample_rate: int | None = between(8000, 48000)
    f0_floor: float | None = between(50, 400)
    f0_ceiling: float | None = between(100, 1000)
    polarity: int | None = one_of(1, -1)
    marker: str = one_of("residual", "reaper")


@dataclass(frozen=True)
class AlignSettings:
    pool: tuple[str, ...]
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
    warm_start_minutes: float = between(0, 100_000)
    seed: int = between(0, 2**31)


@dataclass(frozen=True)
class ComputeSettings:
    work_dir: str | None
    jobs: int | None = between(1, 1024)
    backend: str = one_of("local", "dask", default="local")
    address: str | None = None


@dataclass(frozen=True)
class VoiceSettings:
    licence: str
    description: str
    audio: str = one_of("pcm", "opus")
