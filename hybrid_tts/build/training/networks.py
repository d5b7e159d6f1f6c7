"""The duration and acoustic networks. Rows are phones or frames; there is no batch axis."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from hybrid_tts.build.training.examples import Standardisation
from hybrid_tts.settings.build import NetworkSettings
from hybrid_tts.speak.networks import POSITION_FEATURES, VOICING

FRAME_DILATIONS = (1, 2, 4, 1)


class Dense(nn.Module):
    """A tanh layer that sees one row alone."""

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.linear = nn.Linear(width, width)
        self.dropout = nn.Dropout(dropout)
        nn.init.normal_(self.linear.weight, std=width**-0.5)

    def forward(self, rows: Tensor, keep: Tensor | None = None) -> Tensor:
        return self.linear(self.dropout(torch.tanh(rows)))


class Convolution(nn.Module):
    """A residual layer that sees a row and its neighbours at `dilation` on each side."""

    def __init__(self, width: int, dropout: float, dilation: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        # A matrix product over stacked neighbours is much quicker on a CPU than Conv1d.
        self.linear = nn.Linear(3 * width, width)
        self.dropout = nn.Dropout(dropout)
        self.dilation = dilation

    def forward(self, rows: Tensor, keep: Tensor | None = None) -> Tensor:
        """`keep` (N, 1) is zero on the rows that part one sentence from the next."""
        centre = self.norm(rows)
        if keep is not None:
            centre = centre * keep
        padded = functional.pad(centre, (0, 0, self.dilation, self.dilation))
        reach = 2 * self.dilation
        stacked = torch.cat([padded[:-reach], centre, padded[reach:]], dim=1)
        return rows + self.dropout(torch.relu(self.linear(stacked)))


class Network(nn.Module):
    """Linguistic features to standardised outputs, a row a phone or, if `framed`, a row a frame."""

    def __init__(
        self, inputs: int, outputs: int, settings: NetworkSettings, kind: str, framed: bool
    ) -> None:
        super().__init__()
        width = settings.width

        def layer(dropout: float, dilation: int) -> nn.Module:
            if kind == "feed_forward":
                return Dense(width, dropout)
            return Convolution(width, dropout, dilation)

        self.embed = nn.Linear(inputs, width)
        self.place = nn.Linear(POSITION_FEATURES, width) if framed else None
        self.phone_layers = nn.ModuleList(
            layer(settings.dropout, 1) for _ in range(settings.phone_layers)
        )
        # The embedding is the first of a feed-forward network's layers.
        count = settings.layers - (kind == "feed_forward")
        self.layers = nn.ModuleList(
            layer(0.0, FRAME_DILATIONS[index % len(FRAME_DILATIONS)])
            if framed and settings.phone_layers
            else layer(settings.dropout, 1)
            for index in range(count)
        )
        self.finish = nn.Tanh() if kind == "feed_forward" else nn.LayerNorm(width)
        self.output = nn.Linear(width, outputs)

    def forward(self, *inputs: Tensor | None) -> Tensor:
        return self.output(self.hidden(*inputs))  # type: ignore[arg-type]

    def hidden(
        self,
        linguistic: Tensor,
        phone: Tensor | None = None,
        position: Tensor | None = None,
        keep: Tensor | None = None,
    ) -> Tensor:
        """(P, D) features, and for frames their phone (T,) and position (T, 12)."""
        rows = self.embed(linguistic)
        for layer in self.phone_layers:
            rows = layer(rows, keep)
        if self.place is not None and phone is not None:
            rows, keep = rows.index_select(0, phone) + self.place(position), None
        for layer in self.layers:
            rows = layer(rows, keep)
        return self.finish(rows)


class InNaturalUnits(nn.Module):
    """A trained network with its standardisation undone, as it is exported."""

    def __init__(self, network: Network, standard: Standardisation) -> None:
        super().__init__()
        self.network = network
        self.mean = nn.Parameter(torch.from_numpy(standard.mean))
        self.scale = nn.Parameter(torch.from_numpy(standard.scale))

    def forward(self, *inputs: Tensor) -> Tensor:
        values = self.network(*inputs) * self.scale + self.mean
        if self.network.place is None:
            return values
        voicing = torch.sigmoid(values[:, VOICING : VOICING + 1])
        return torch.cat([values[:, :VOICING], voicing, values[:, VOICING + 1 :]], dim=1)
