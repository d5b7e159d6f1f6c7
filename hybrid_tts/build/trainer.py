"""Training a build's networks. Only a child process imports this, as it loads PyTorch."""

import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import torch
from filelock import FileLock

from hybrid_tts.build.training.adaptation import Start
from hybrid_tts.build.training.examples import Examples
from hybrid_tts.build.training.training import train_network
from hybrid_tts.build.training.warm_start import exported_weights
from hybrid_tts.settings.build import ModelSettings
from hybrid_tts.system.files import replacing


def _archive(weights: Mapping[str, torch.Tensor], losses: Sequence[object]) -> bytes:
    buffer = io.BytesIO()  # saved to a path, the archive would hold the file's name
    torch.save({"network": weights, "losses": losses}, buffer)
    return buffer.getvalue()


def write_checkpoint(fitted: Path, losses: Sequence[object], output: Path) -> None:
    """The checkpoint of a network that was fitted without PyTorch."""
    with replacing(output) as draft:
        draft.write_bytes(_archive(exported_weights(fitted), losses))


def train(
    outputs: Mapping[str, Path],
    paths: Sequence[Path],
    model: ModelSettings,
    starts: Mapping[str, Start],
    threads: int,
    validation: Sequence[Path],
) -> None:
    """Write each network, with its weights (.pt) and its losses (.json) beside it."""
    torch.set_num_threads(threads)
    examples = Examples(paths, model.frame_ms)
    held_out = Examples(validation, model.frame_ms)
    for name, path in outputs.items():
        with FileLock(path.with_suffix(".lock")):
            weights, losses = path.with_suffix(".pt"), path.with_suffix(".json")
            if path.exists() and weights.exists() and losses.exists():
                continue  # another build has trained it meanwhile
            checkpoint, framed = path.with_suffix(".checkpoint"), name == "acoustic"
            network = train_network(examples, model, framed, checkpoint, starts.get(name), held_out)
            saved = torch.load(checkpoint, map_location="cpu", weights_only=True)
            archive = _archive(saved["network"], saved["losses"])
            table = json.dumps(saved["losses"]).encode()
            for file, content in ((weights, archive), (losses, table), (path, network)):
                with replacing(file) as draft:
                    draft.write_bytes(content)
            checkpoint.unlink()
