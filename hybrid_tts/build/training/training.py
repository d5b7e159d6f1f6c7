"""Training one network, resumably, and exporting it to ONNX."""

import functools
import io
import logging
import math
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from hybrid_tts.build.training.adaptation import Start
from hybrid_tts.build.training.examples import (
    F0_WEIGHT,
    VOICING_WEIGHT,
    Batch,
    Examples,
    Standardisation,
    pack,
    row_batches,
    sentence_batches,
)
from hybrid_tts.build.training.networks import InNaturalUnits, Network
from hybrid_tts.build.training.warm_start import load_checkpoint, load_exported
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.settings.build import ModelSettings, NetworkSettings
from hybrid_tts.speak.networks import LOG_F0, VOICING
from hybrid_tts.system.files import replacing
from hybrid_tts.system.progress import track

WARM_UP = 0.05  # share of the steps
SGD_MOMENTUM = 0.9
VALIDATION_BATCH_ROWS = 2048
# In adapting: how many times harder F0 pulls on the weights than in the loss that is reported,
# and the share of each sentence's mean error that is let pass.
MELODY_PULL, FREE_LEVEL = 4, 0.6
log = logging.getLogger(__name__)


def batch_inputs(batch: Batch, device: torch.device) -> list[Tensor | None]:
    arrays = (batch.linguistic, batch.phone, batch.position, batch.keep)
    return [None if array is None else torch.from_numpy(array).to(device) for array in arrays]


def _f0_errors(differences: Tensor, voiced: Tensor) -> Tensor:
    """Interpolated F0 is only a guess, so it counts for little. All are (N,)."""
    return F0_WEIGHT * (differences**2).clamp(max=9) * (0.1 + voiced)


def row_loss(output: Tensor, wanted: Tensor, weight: Tensor, framed: bool) -> Tensor:
    """The error of standardised rows (N, C), summed over columns and averaged over rows."""
    errors = (output - wanted) ** 2
    if framed:
        voicing = functional.binary_cross_entropy_with_logits(
            output[:, VOICING], wanted[:, VOICING], reduction="none"
        )
        f0 = _f0_errors(output[:, LOG_F0] - wanted[:, LOG_F0], wanted[:, VOICING])
        rows = errors[:, VOICING + 1 :].sum(1) + f0 + VOICING_WEIGHT * voicing
    else:
        rows = errors.sum(1)
    return (rows * weight).sum() / weight.sum()


def melody_loss(output: Tensor, wanted: Tensor, weight: Tensor, sentences: Tensor) -> Tensor:
    """What adapting adds to `row_loss`; `sentences` (N,) numbers each frame's sentence.

    A speaker's melody is learnt too slowly beside 60 magnitudes. And how high a whole sentence
    lies is mostly their mood, which its text does not tell.
    """
    differences, voiced = output[:, LOG_F0] - wanted[:, LOG_F0], wanted[:, VOICING]
    members = functional.one_hot(sentences) * (weight * (0.1 + voiced))[:, None]
    means = differences @ members / (members.sum(0) + 1e-6)
    within = _f0_errors(differences - FREE_LEVEL * means[sentences], voiced)
    return (MELODY_PULL * within - _f0_errors(differences, voiced)) @ weight / weight.sum()


@functools.cache
def _has_quick_bfloat16(device: torch.device) -> bool:
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported()
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def rate_factor(optimiser: str, done: float) -> float:
    """The share of the learning rate in use when the share `done` of training has passed."""
    if optimiser == "sgd":
        return 1.0 if done < 0.4 else 0.5 ** (10 * (done - 0.4))
    return min(done / WARM_UP + 0.01, max(1 - done, 0.01) / (1 - WARM_UP))


def export(model: InNaturalUnits, batch: Batch) -> bytes:
    names = ["linguistic"] if batch.phone is None else ["linguistic", "phone", "position"]
    axes = {name: {0: "phones" if name == "linguistic" else "frames"} for name in names}
    inputs = tuple(batch_inputs(batch, torch.device("cpu"))[: len(names)])
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter warns of its age; the newer one takes half a minute to start.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            model.eval(),
            inputs,
            stream,  # type: ignore[arg-type]
            input_names=names,
            output_names=["output"],
            dynamic_axes={**axes, "output": {0: "rows"}},
            opset_version=17,
            dynamo=False,
        )
    return stream.getvalue()


@torch.no_grad()
def _step(optimiser: torch.optim.Optimizer, weights: Tensor, unseen: Tensor, factor: float) -> None:
    """Inputs that the base never had, such as tones, have nothing to forget and learn faster."""
    before = weights[:, unseen]
    optimiser.step()
    weights[:, unseen] = torch.lerp(before, weights[:, unseen], factor)


def epoch_count(settings: NetworkSettings, steps_per_epoch: int, length: float) -> int:
    """`length` scales only what the user has left to `auto`."""
    epochs, min_steps, auto = settings.epochs, settings.min_steps, settings.auto
    if min_steps is not None:
        return math.ceil(max(epochs or length * auto.epochs, min_steps / steps_per_epoch))
    return epochs or math.ceil(length * max(auto.epochs, auto.min_steps / steps_per_epoch))


def _batch_loss(
    network: Network, batch: Batch, standard: Standardisation, is_adapted: bool = False
) -> Tensor:
    device = network.embed.weight.device
    with torch.autocast(device.type, torch.bfloat16, enabled=_has_quick_bfloat16(device)):
        output = network(*batch_inputs(batch, device))
    wanted = torch.from_numpy(standard(batch.wanted)).to(device)
    weight = torch.from_numpy(batch.weight).to(device)
    loss = row_loss(output.float(), wanted, weight, network.place is not None)
    if not is_adapted or batch.phone is None:
        return loss
    sentences = torch.from_numpy(np.cumsum(batch.keep == 0, dtype=np.int64)[batch.phone])
    added = melody_loss(output.float(), wanted, weight, sentences.to(device))
    return loss + added - added.detach()  # its gradient alone, so that all runs' losses compare


@torch.no_grad()
def _validation_loss(
    network: Network, batches: Iterable[Batch], standard: Standardisation
) -> float:
    network.eval()
    parts = [(_batch_loss(network, b, standard).item(), b.weight.sum()) for b in batches]
    network.train()
    losses, rows = zip(*parts, strict=True)
    return float(np.average(losses, weights=rows))


def train_network(
    examples: Examples,
    model: ModelSettings,
    framed: bool,
    checkpoint: Path,
    start: Start | None,
    validation: Examples | None = None,
) -> bytes:
    """Train the acoustic network (`framed`) or the duration network, and return it as ONNX.

    Every epoch is saved to `checkpoint` with the losses, and training goes on from there if it can.
    Otherwise it adapts `start`, or begins from nothing.
    """
    settings = model.acoustic if framed else model.duration
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    standard = Standardisation.of(examples, framed)
    rows = standard.rows
    torch.manual_seed(model.seed)
    inputs = examples[0].linguistic.shape[1]
    network = Network(inputs, len(standard.mean), settings, model.kind, framed)
    name = "acoustic" if framed else "duration"
    share, length, unseen = 1.0, 1.0, torch.zeros(inputs, dtype=torch.bool)
    if start is not None and start.path.suffix == ".pt":
        load_checkpoint(network, start.path)
    elif start is not None and load_exported(network, start.path):
        unseen = ~network.embed.weight.any(dim=0)
    elif start is not None:
        log.info("the base has other layers, so the %s network starts from nothing", name)
        start = None
    if start is not None:
        share, length = start.rate_share, start.length_share
    rate = settings.learning_rate or settings.auto.learning_rate * share
    unseen_rate = settings.learning_rate or settings.auto.learning_rate
    network.to(device).train()
    optimiser: torch.optim.Optimizer
    if model.optimiser == "sgd":
        optimiser = torch.optim.SGD(network.parameters(), momentum=SGD_MOMENTUM)
    else:
        optimiser = torch.optim.AdamW(
            network.parameters(), betas=(0.9, 0.98), weight_decay=0.1, fused=True
        )
    losses: list[tuple[float, float | None]] = []
    if checkpoint.exists():
        saved = torch.load(checkpoint, map_location=device, weights_only=True)
        network.load_state_dict(saved["network"])
        optimiser.load_state_dict(saved["optimiser"])
        losses = saved["losses"]

    batches = row_batches if model.kind == "feed_forward" else sentence_batches
    epochs = epoch_count(settings, math.ceil(rows / settings.batch_size), length)
    for epoch in track(range(len(losses), epochs), f"training the {name} network"):
        random = np.random.default_rng([model.seed, epoch])
        torch.manual_seed(int(random.integers(2**31)))
        seen, total = epoch * rows, 0.0
        for batch in batches(examples, settings.batch_size, framed, random):
            factor = rate_factor(model.optimiser, seen / (epochs * rows))
            optimiser.param_groups[0]["lr"] = rate * factor
            seen += int(batch.weight.sum())
            loss = _batch_loss(network, batch, standard, is_adapted=start is not None)
            if not math.isfinite(value := loss.item()):
                checkpoint.unlink(missing_ok=True)
                raise HybridTTSError(
                    f"the {name} network's loss became {value} in epoch {epoch + 1}; "
                    f"lower model.{name}.learning_rate"
                )
            total += value * float(batch.weight.sum())
            optimiser.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), 20.0, foreach=True)
            _step(optimiser, network.embed.weight, unseen, unseen_rate / rate)
        held = None
        if validation:
            held_out = sentence_batches(
                validation, VALIDATION_BATCH_ROWS, framed, np.random.default_rng(0)
            )
            held = _validation_loss(network, held_out, standard)
        losses.append((total / rows, held))
        level = logging.INFO if (epoch + 1) * 4 // epochs > epoch * 4 // epochs else logging.DEBUG
        shown = f"{total / rows:.3f}" + ("" if held is None else f", validation {held:.3f}")
        log.log(level, "%s network, epoch %d of %d: loss %s", name, epoch + 1, epochs, shown)
        with replacing(checkpoint) as draft, draft.open("wb") as file:
            state = {"network": network.state_dict(), "optimiser": optimiser.state_dict()}
            buffer = io.BytesIO()
            torch.save({**state, "losses": losses}, buffer)
            file.write(buffer.getbuffer())
    if not all(weights.isfinite().all() for weights in network.parameters()):
        checkpoint.unlink(missing_ok=True)
        raise HybridTTSError(f"the {name} network diverged; lower model.{name}.learning_rate")
    return export(InNaturalUnits(network.cpu(), standard), pack([examples[0]], framed))
