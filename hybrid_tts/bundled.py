"""Where the configs, the recipes and the checkpoints are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

CONFIGS = _ROOT / "configs"
RECIPES = _ROOT / "recipes"
STARTER = _ROOT / "checkpoints" / "starter"
ENGLISH_MODELS = _ROOT / "checkpoints" / "english"
BASE = _ROOT / "checkpoints" / "base"
SPEAKER_ENCODER = _ROOT / "checkpoints" / "speakers" / "encoder.onnx"
