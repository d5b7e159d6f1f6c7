"""How far the base is adapted: its output layer fitted, or all of it trained as well."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hybrid_tts.settings.build import ModelSettings
from hybrid_tts.text.languages import iso_code

BASE_LANGUAGES = ("en", "nl", "ru")  # of which it has heard real people, at length
# Under these minutes of speech, training does no better than the fit.
FIT_MINUTES, NEW_LANGUAGE_FIT_MINUTES = 12, 3
# Shares of the learning rate and of the length of training. A new language goes from one to the
# other as its speech grows to THOROUGH_MINUTES.
GENTLE, THOROUGH, THOROUGH_MINUTES = (0.03, 0.3), (0.5, 1.0), 18
WITHOUT_PYTORCH = (
    "Training would make a better voice of this much speech, and needs PyTorch. "
    'In a checkout of hybrid-tts, run: pip install ".[train]", and then build again.'
)


@dataclass(frozen=True)
class Start:
    path: Path  # the fitted base as ONNX, or an earlier run's .pt
    rate_share: float
    length_share: float


def needs_training(model: ModelSettings, language: str, minutes: float) -> bool:
    if model.adapt != "auto":
        return model.adapt == "train"
    return minutes >= (FIT_MINUTES if _is_known(language) else NEW_LANGUAGE_FIT_MINUTES)


def _is_known(language: str) -> bool:
    return iso_code(language) in BASE_LANGUAGES


def training_start(path: Path, model: ModelSettings, language: str, minutes: float) -> Start:
    """A longer corpus can afford to forget more, and one in a new language has to."""
    usual = max(GENTLE[0], min(GENTLE[0] * minutes / FIT_MINUTES, 1))
    rate, length = usual, GENTLE[1]
    if not (_is_known(language) or model.start):
        knots = (NEW_LANGUAGE_FIT_MINUTES, THOROUGH_MINUTES)
        rate, length = (
            float(np.exp(np.interp(minutes, knots, np.log(ends))))
            for ends in zip(GENTLE, THOROUGH, strict=True)
        )
        rate = max(rate, usual)
    return Start(path, model.warm_start_rate or rate, model.warm_start_length or length)
