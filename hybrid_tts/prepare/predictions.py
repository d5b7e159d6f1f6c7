"""What the starter's network predicts for its own frames, shipped to shorten its first use."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hybrid_tts.bundled import STARTER
from hybrid_tts.speak.manifest import Manifest
from hybrid_tts.system.files import replacing


def _name(manifest: Manifest) -> str:
    return f"predictions-{manifest.files.digest()[:12]}.npz"


def write_predictions(folder: Path, manifest: Manifest, blocks: Iterable[np.ndarray]) -> None:
    """Store int8 rows (N, C), in place of those of any earlier network."""
    columns = np.concatenate(list(blocks)).T
    changes = np.diff(columns, prepend=np.int8(0))  # these are small, and compress well
    with replacing(folder / _name(manifest)) as draft:
        np.savez_compressed(draft, changes=np.ascontiguousarray(changes))
    for path in folder.glob("predictions-*.npz"):
        if path.name != _name(manifest):
            path.unlink()


def shipped_predictions(manifest: Manifest) -> np.ndarray | None:
    """Int8 (N, C), or None unless the voice's files are the starter's."""
    if not (path := STARTER / _name(manifest)).exists():
        return None
    with np.load(path) as stored:
        return stored["changes"].cumsum(axis=1, dtype=np.int8).T
