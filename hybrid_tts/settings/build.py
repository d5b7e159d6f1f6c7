"""The settings that shape a build."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from msgspec.structs import replace

from hybrid_tts.errors import SettingsError
from hybrid_tts.settings import mode_from_dict
from hybrid_tts.settings.modes import Mode
from hybrid_tts.settings.schema import Group, between, from_dict


class DownloadSettings(Group, frozen=True):
    url: str
    sha256: str

    def __post_init__(self) -> None:
        if not re.fullmatch(r"https?://[^\s/]\S*", self.url):
            raise SettingsError(
                "download.url must be an http:// or https:// address; "
                "for a corpus on this machine, give its folder to `build`"
            )
        if not re.fullmatch(r"[0-9a-fA-F]{64}", self.sha256):
            raise SettingsError("download.sha256 must be the archive's 64 hexadecimal digits")


class AnalysisSettings(Group, frozen=True):
    sample_rate: Annotated[int, between(8000, 48000)] | None
    f0_floor: Annotated[float, between(50, 400)] | None
    f0_ceiling: Annotated[float, between(100, 1000)] | None
    polarity: Literal[1, -1] | None
    marker: Literal["residual", "reaper"]
    clean: bool
    one_speaker: bool = True
    drop_odd: bool = True


class AlignSettings(Group, frozen=True):
    pool: tuple[str, ...]
    mixtures: Annotated[int, between(1, 64)]
    iterations: Annotated[int, between(1, 50)]
    max_minutes: Annotated[float, between(0.1, 600)]
    drop_below: Annotated[float, between(1, 1000)]
    start: Literal["base", "flat"]
    refuse_suspect: bool


LearningRate = Annotated[float, between(1e-6, 1)]
Epochs = Annotated[int, between(1, 1000)]
Steps = Annotated[int, between(0, 1_000_000)]


class Schedule(Group, frozen=True):
    learning_rate: LearningRate
    epochs: Epochs
    min_steps: Steps


class NetworkSettings(Group, frozen=True):
    phone_layers: Annotated[int, between(0, 12)]
    layers: Annotated[int, between(1, 16)]
    width: Annotated[int, between(8, 4096)]
    dropout: Annotated[float, between(0, 0.9)]
    learning_rate: LearningRate | None
    batch_size: Annotated[int, between(1, 100_000)]
    epochs: Epochs | None
    min_steps: Steps | None
    auto: Schedule  # where the three above are None


class ModelSettings(Group, frozen=True):
    duration: NetworkSettings
    acoustic: NetworkSettings
    phase: bool
    kind: Literal["feed_forward", "convolutional"]
    optimiser: Literal["sgd", "adamw"]
    frame_ms: Literal[5, 10]
    validation: Annotated[float, between(0.001, 0.5)]
    warm_start_minutes: Annotated[float, between(0, 100_000)]
    seed: Annotated[int, between(0, 2**31)]
    warm_start_rate: Annotated[float, between(0.001, 10)] | None
    warm_start_length: Annotated[float, between(0.001, 10)] | None
    start: str | None
    adapt: Literal["auto", "fit", "train"]


class ComputeSettings(Group, frozen=True):
    work_dir: str | None
    jobs: Annotated[int, between(1, 1024)] | None
    backend: Literal["local", "dask"]
    address: str | None
    cache_gb: Annotated[float, between(0, 100_000)]


class VoiceSettings(Group, frozen=True):
    licence: str
    description: str
    audio: Literal["pcm", "opus"]


class Settings(Group, frozen=True):
    analysis: AnalysisSettings
    align: AlignSettings
    model: ModelSettings
    compute: ComputeSettings
    voice: VoiceSettings
    mode: Mode
    download: DownloadSettings | None = None


def settings_from_dict(data: Mapping[str, Any]) -> Settings:
    mode = mode_from_dict(data.get("mode"))  # its name decides its type
    common = {name: getattr(mode, name) for name in Mode.__struct_fields__}
    return replace(from_dict(Settings, {**data, "mode": common}), mode=mode)
