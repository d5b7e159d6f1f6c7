"""Phone times and cost outliers, from the data that `explain --json` prints."""

from pathlib import Path
from typing import Any

from hybrid_tts.audio.files import audio_info
from hybrid_tts.errors import SettingsError
from hybrid_tts.listening.study import ListeningError, Timing, read_versioned
from hybrid_tts.settings.schema import from_dict

EXPLANATION_VERSION = 1
_SAME_LENGTH_SECONDS = 0.01


def _place_outliers(unit: dict[str, Any], phones: list[dict[str, Any]]) -> None:
    """A join's cost falls on the unit's first phone; any other, on the one nearest its middle."""
    heard = [p for p in phones if p["start"] < unit["end"] and p["end"] > unit["start"]]
    if not heard:  # silence cannot be marked
        return
    middle = (unit["start"] + unit["end"]) / 2
    central = min(heard, key=lambda p: max(p["start"] - middle, middle - p["end"]))
    for cost in unit["outliers"]:
        phone = heard[0] if cost.startswith("join") else central
        phone["outliers"] = sorted({*phone["outliers"], cost})


def read_timing(audio: Path) -> Timing:
    """From the .json file beside `audio`."""
    path = audio.with_suffix(".json")
    remedy = (
        "save this speech's `hybrid-tts explain --json` there, "
        "or give --voice and --sentences in place of SOURCE"
    )
    data = read_versioned(path, EXPLANATION_VERSION, remedy)
    try:
        words = [
            {"text": word["text"], "phones": [phone | {"outliers": []} for phone in word["phones"]]}
            for word in data["words"]
        ]
        phones = [phone for word in words for phone in word["phones"]]
        for unit in data["units"]:
            _place_outliers(unit, phones)
        timing = from_dict(Timing, {"words": words, "costs": list(data["whiskers"])})
        fits = abs(data["duration"] - audio_info(audio)[0]) <= _SAME_LENGTH_SECONDS
    except (KeyError, TypeError, AttributeError, SettingsError) as error:
        raise ListeningError(f"{path} is no explanation; {remedy}") from error
    if not (fits and phones):
        raise ListeningError(f"{path} does not describe {audio.name}; {remedy}")
    return timing
