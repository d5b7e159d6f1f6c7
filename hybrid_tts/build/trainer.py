"""Training a build's networks. Only a child process imports this, as it loads PyTorch."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import torch
from filelock import FileLock

from hybrid_tts.build.training.examples import Examples
from hybrid_tts.build.training.training import train_network
from hybrid_tts.build.training.warm_start import Start
from hybrid_tts.settings.build import ModelSettings
from hybrid_tts.system.files import replacing


def train(
    outputs: Mapping[str, Path],
    paths: Sequence[Path],
    model: ModelSettings,
    base: Path | None,
    rate: int,
    threads: int,
    speakers: Sequence[int] = (),
) -> None:
    torch.set_num_threads(threads)
    examples = Examples(paths, model.frame_ms, speakers)
    for name, path in outputs.items():
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():  # another build may have trained it meanwhile
                checkpoint, framed = path.with_suffix(".checkpoint"), name == "acoustic"
                start = Start(base / f"{name}.onnx", rate) if base else None
                network = train_network(examples, model, framed, checkpoint, start)
                with replacing(path) as draft:
                    draft.write_bytes(network)
                checkpoint.unlink()
