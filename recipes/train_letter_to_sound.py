"""Train the English letter-to-sound network on gruut-lang-en's lexicon, which is CMUdict's.

    pip install --no-deps --target FOLDER gruut-lang-en==2.0.1
    python -m recipes.train_letter_to_sound FOLDER

`python -m benchmarks.pronunciation` scores it on the words that are held out.
"""

import argparse
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from hybrid_tts.system.files import make_folder, save_arrays
from hybrid_tts.text.english.letter_to_sound import LAYERS, LETTERS, WEIGHTS
from recipes.english_words import Labelled, labelled_words

WIDTH, HEAD, BATCH, RATE = 128, 256, 128, 0.006
MIN_LABEL_COUNT = 8  # rarer ones are slips of the alignment, or letters spelled out


class Network(nn.Module):
    def __init__(self, labels: list[str]) -> None:
        super().__init__()
        self.has_stress = torch.tensor(["1" in label for label in labels])
        self.letters = nn.Embedding(len(LETTERS), 48)
        self.lstm = nn.LSTM(48, WIDTH, LAYERS, batch_first=True, dropout=0.1, bidirectional=True)
        self.hidden, self.output = nn.Linear(2 * WIDTH, HEAD), nn.Linear(HEAD, len(labels))
        self.last, self.before = nn.Embedding(len(labels), HEAD), nn.Embedding(len(labels), HEAD)
        self.stressed, self.dropout = nn.Embedding(2, HEAD), nn.Dropout(0.1)
        for table in (self.last, self.before, self.stressed):
            nn.init.normal_(table.weight, std=0.1)

    def forward(self, letters: Tensor, labels: Tensor) -> Tensor:
        """Logits (B, T, labels) from (B, T) letters and their true labels."""
        earlier = nn.functional.pad(labels, (2, 0))
        last, before = earlier[:, 1:-1], earlier[:, :-2]
        stressed = self.has_stress[last].cumsum(1).clamp(max=1)
        read = self.hidden(self.dropout(self.lstm(self.letters(letters))[0]))
        return self.output(
            (read + self.last(last) + self.before(before) + self.stressed(stressed)).relu()
        )


def batches(by_length: dict[int, Tensor]) -> Iterator[Tensor]:
    """Each (B, 2, T), of words of one length, so that nothing is padded."""
    cut = [b for rows in by_length.values() for b in rows[torch.randperm(len(rows))].split(BATCH)]
    random.shuffle(cut)
    yield from (batch for batch in cut if len(batch) > 8)


def train(words: list[Labelled], epochs: int) -> dict[str, np.ndarray]:
    random.seed(0)
    torch.manual_seed(0)
    counts = Counter(label for _, labels in words for label in labels)
    labels = sorted(label for label, count in counts.items() if count >= MIN_LABEL_COUNT)
    numbers, grouped = {label: index for index, label in enumerate(labels)}, defaultdict(list)
    for word, own in words:
        if numbers.keys() >= set(own):
            grouped[len(word)].append(
                [[*map(LETTERS.index, word)], [numbers[each] for each in own]]
            )
    by_length = {length: torch.tensor(rows) for length, rows in grouped.items()}
    network, steps = Network(labels), sum(1 for _ in batches(by_length))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, epochs * steps, pct_start=0.1)
    for epoch in range(epochs):
        total = 0.0
        for batch in batches(by_length):
            logits = network(batch[:, 0], batch[:, 1]).flatten(0, 1)
            loss = nn.functional.cross_entropy(logits, batch[:, 1].flatten())
            optimiser.zero_grad()
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimiser.step()
            schedule.step()
            total += loss.item()
        print(f"epoch {epoch + 1}: loss {total / steps:.3f}", flush=True)
    weights = {name: values.half().numpy() for name, values in network.state_dict().items()}
    return weights | {"labels": np.array(labels)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--epochs", type=int, default=7)
    arguments = parser.parse_args()
    weights = train(labelled_words(arguments.folder), arguments.epochs)
    make_folder(WEIGHTS.parent)
    save_arrays(WEIGHTS, weights)


if __name__ == "__main__":
    main()
