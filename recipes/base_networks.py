"""Training the base's networks for what a build does with them: a fit to seconds of one speaker.

Each step takes about half a minute of one speaker, in four parts. Each part is predicted with the
output layer fitted to the other three, and the error trains the network, the eigenvoices and the
priors through that fit (Bertinetto and others, Meta-learning with differentiable closed-form
solvers, 2019).
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from hybrid_tts.build.training.examples import Example, Examples, Standardisation, pack
from hybrid_tts.build.training.fit import GROUPS, output_change
from hybrid_tts.build.training.networks import InNaturalUnits, Network
from hybrid_tts.build.training.training import batch_inputs, export, rate_factor, row_loss
from hybrid_tts.build.training.warm_start import load_exported
from hybrid_tts.settings.build import ModelSettings
from hybrid_tts.speak.networks import MAGNITUDE
from hybrid_tts.speak.streams import MAGNITUDE_SIZE
from hybrid_tts.system.files import replacing

FRAMES = (1500, 3500)  # in a step, at random
PARTS = 4
EIGENVOICES = {"states": 2, "f0": 2, "voicing": 1, "magnitude": 12}
FIRMNESS = {"states": 150.0, "f0": 1000.0, "voicing": 200.0, "magnitude": 100.0}  # at first
LEARNING_RATE, FIRMNESS_RATE = 0.001, 0.01
MAX_WARP_BANDS = 1.2
SAVED_EVERY = 200  # steps

log = logging.getLogger(__name__)


class Prior(nn.Module):
    """How one group of outputs differs between speakers."""

    def __init__(self, group: str, width: int, columns: int) -> None:
        super().__init__()
        count = EIGENVOICES[group]
        self.spread = nn.Parameter(torch.diag(torch.tensor([1.0] * (width - 1) + [10.0])))
        self.directions = nn.Parameter(0.03 * torch.randn(count, width, columns))
        self.log_firmness = nn.Parameter(torch.tensor([FIRMNESS[group]] + [500.0] * count).log())

    def forward(self) -> tuple[Tensor, Tensor]:
        """The precision (W, W) and the eigenvoices (K, W, C) that `output_change` takes."""
        firmness = self.log_firmness.exp()
        covariance = self.spread @ self.spread.T + 0.01 * torch.eye(len(self.spread))
        voices = self.directions * firmness[1:, None, None].rsqrt()
        return firmness[0] * torch.linalg.inv(covariance), voices


def _varied(group: Sequence[Example], random: np.random.Generator) -> Sequence[Example]:
    """As if from a longer or shorter throat, and over a noise floor: most speakers are clean."""
    bands = np.arange(MAGNITUDE_SIZE)
    shift = random.uniform(-MAX_WARP_BANDS, MAX_WARP_BANDS) * np.minimum(bands / 20, 1)
    warp = np.array([np.interp(bands + shift, bands, row) for row in np.eye(len(bands))], "f4")
    usual = np.concatenate([example.acoustic[:, MAGNITUDE] for example in group]).mean(axis=0)
    floor = usual - random.uniform(1.5, 5) + np.linspace(-1, 1, len(bands)) * random.normal(0, 0.5)
    varied = []
    for example in group:
        values = example.acoustic.copy()
        values[:, MAGNITUDE] = np.logaddexp(2 * values[:, MAGNITUDE] @ warp, 2 * floor) / 2
        varied.append(replace(example, acoustic=values))
    return varied


def _sample(speakers: Sequence[Examples], random: np.random.Generator) -> Sequence[Example]:
    shares = np.array([len(speaker) for speaker in speakers]) ** 0.65
    speaker = speakers[random.choice(len(speakers), p=shares / shares.sum())]
    group, frames = [], random.integers(*FRAMES)
    for index in random.permutation(len(speaker)):
        group.append(speaker[index])
        frames -= len(group[-1].acoustic)
        if frames <= 0 and len(group) > 2:
            break
    return _varied(group, random) if random.random() < 0.5 else group


def _fitted_loss(
    network: Network, priors: nn.ModuleDict, name: str, group: Sequence[Example]
) -> Tensor:
    framed = name == "acoustic"
    batch = pack(group, framed)
    lengths = [len(each.acoustic) if framed else len(each.durations) + 1 for each in group]
    sizes = [int(part.sum()) for part in np.array_split(lengths, min(PARTS, len(group)))]
    sizes[-1] += len(batch.weight) - sum(sizes)
    wanted = torch.from_numpy(Standardisation.of(group, framed)(batch.wanted))
    weight = torch.from_numpy(batch.weight)
    hidden = network.hidden(*batch_inputs(batch, torch.device("cpu")))
    output = network.output(hidden)
    errors = wanted - output
    if framed:
        voicing = GROUPS[name]["voicing"]
        errors[:, voicing] = 4 * (wanted[:, voicing] - output[:, voicing].sigmoid())
    parts = (nn.functional.pad(hidden, (0, 1), value=1.0) * weight[:, None]).split(sizes)
    grams = torch.stack([part.T @ part for part in parts])
    products = torch.stack([part.T @ e for part, e in zip(parts, errors.split(sizes), strict=True)])
    grams, products = grams.sum(0) - grams, products.sum(0) - products
    changes = torch.cat(
        [
            output_change(grams, products[..., columns], *priors[key](), xp=torch)
            for key, columns in GROUPS[name].items()
        ],
        dim=-1,
    )
    moved = torch.cat([part @ change for part, change in zip(parts, changes, strict=True)])
    return row_loss(output + moved, wanted, weight, framed)


def train_base_network(
    name: str,
    speakers: Sequence[Examples],
    model: ModelSettings,
    steps: int,
    start: Path | None,
    checkpoint: Path,
) -> tuple[bytes, dict[str, np.ndarray]]:
    """The network in ONNX, and its priors. Training goes on from `checkpoint` if it is there."""
    torch.manual_seed(model.seed)
    framed, settings, first = name == "acoustic", getattr(model, name), speakers[0][0]
    columns = max(each.stop for each in GROUPS[name].values())
    network = Network(first.linguistic.shape[1], columns, settings, model.kind, framed)
    if start is None:
        network.embed.weight.data.zero_()  # so that an input which no speaker has stays unused
    elif not load_exported(network, start):
        raise SystemExit(f"{start} has other layers than the settings give")
    priors = nn.ModuleDict(
        {k: Prior(k, settings.width + 1, c.stop - c.start) for k, c in GROUPS[name].items()}
    )
    learnt = nn.ModuleList([network, priors])
    firmness = [prior.log_firmness for prior in priors.values()]
    shapes = [each for prior in priors.values() for each in (prior.spread, prior.directions)]
    groups = [{"params": network.parameters(), "weight_decay": 0.1}]
    groups += [{"params": each, "weight_decay": 0} for each in (shapes, firmness)]
    optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)
    rates = (LEARNING_RATE, 2 * LEARNING_RATE, FIRMNESS_RATE)
    done, total = 0, 0.0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        learnt.load_state_dict(saved["learnt"])
        optimiser.load_state_dict(saved["optimiser"])
        done = saved["done"]
    for step in range(done + 1, steps + 1):
        random = np.random.default_rng([model.seed, step])
        torch.manual_seed(int(random.integers(2**31)))
        for parameters, rate in zip(optimiser.param_groups, rates, strict=True):
            parameters["lr"] = rate * rate_factor("adamw", step / steps)
        loss = _fitted_loss(network, priors, name, _sample(speakers, random))
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(learnt.parameters(), 20.0, foreach=True)
        optimiser.step()
        total += loss.item()
        if step % SAVED_EVERY == 0:
            log.info("%s network, step %d of %d: loss %.3f", name, step, steps, total / SAVED_EVERY)
            state = {"learnt": learnt.state_dict(), "optimiser": optimiser.state_dict()}
            with replacing(checkpoint) as draft:
                torch.save({**state, "done": step}, draft)
            total = 0.0
    arrays = {
        f"{key}_{part}": values.detach().numpy()
        for key, prior in priors.items()
        for part, values in zip(("precision", "voices"), prior(), strict=True)
    }
    # Each fit replaces this standardisation with its speaker's.
    natural = InNaturalUnits(network, Standardisation.of(speakers[0], framed))
    return export(natural, pack([first], framed)), arrays
