"""From an experiment's recipe and Hydra's sweeps, such as `mode=a,b`, to the conditions to run."""

import logging
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from pathlib import Path
from typing import Any

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob
from hydra.errors import HydraException
from msgspec import to_builtins

from hybrid_tts.bundled import RECIPES
from hybrid_tts.compose import as_override, load_mode, mode_names, unquoted
from hybrid_tts.compose.groups import USUAL, find_option, is_file_name
from hybrid_tts.errors import SettingsError
from hybrid_tts.settings import flatten
from hybrid_tts.settings.schema import from_dict, suggestion
from hybrid_tts.textio.decoding import read_text_file

MAX_CONDITIONS = 100
ABLATIONS = RECIPES / "ablations"
MAX_RECIPE_BYTES = 2**16
SPEECH_KINDS = ("tts", "copy", "natural")
REQUIRED = "???"  # as in Hydra: the command line must give this value

log = logging.getLogger(__name__)


def _values(override: Any) -> list[str]:
    if not override.is_sweep_override():
        return [override.get_value_element_as_str()]
    if isinstance(override.value(), Glob):
        return override.value().filter(mode_names()) if override.key_or_group == "mode" else []
    if not override.is_discrete_sweep():
        return []
    return list(islice(override.sweep_string_iterator(), MAX_CONDITIONS + 1))


def parse_sweep(arguments: Sequence[str]) -> dict[str, list[str]]:
    """Each key's values, written as in an override. A later argument replaces an earlier one."""
    parser, axes = OverridesParser.create(), {}
    for argument in arguments:
        try:
            override = parser.parse_overrides([argument])[0]
            values = [] if override.is_delete() else _values(override)
        except (HydraException, ValueError, ArithmeticError) as error:
            raise SettingsError(
                f"cannot read the sweep {argument!r}; write KEY=VALUE or KEY=A,B, "
                "with quotes around a value that holds unusual characters"
            ) from error
        if not values:
            raise SettingsError(f"{argument!r} gives no list of values; write it as KEY=A,B")
        axes[override.key_or_group] = values
    return axes


@dataclass(frozen=True)
class Experiment:
    """Named conditions, a sweep, or each condition at each point of a sweep."""

    title: str = "Comparison"
    description: str = ""
    sweep: tuple[str, ...] = ()
    conditions: dict[str | int | float, tuple[str, ...]] = field(default_factory=dict)


def experiment_names() -> list[str]:
    return sorted(path.stem for path in ABLATIONS.glob("*.yaml"))


def load_experiment(recipe: str) -> Experiment:
    """A bundled experiment by its name, or a YAML file."""
    path = Path(recipe)
    if path.name == recipe and path.suffix not in (".yaml", ".yml"):
        if recipe not in experiment_names():
            hint = suggestion(recipe, experiment_names())
            raise SettingsError(f"unknown experiment {recipe!r}; {hint}")
        path = ABLATIONS / f"{recipe}.yaml"
    try:
        data = yaml.safe_load(read_text_file(path, MAX_RECIPE_BYTES))
        if not isinstance(data, dict):
            raise SettingsError("no keys were found; add sweep or conditions")
        return from_dict(Experiment, {k: value for k, value in data.items() if value is not None})
    except (yaml.YAMLError, RecursionError) as error:
        cause = " ".join(str(error).split())
        raise SettingsError(f"{path} is not valid YAML ({cause:.160}); correct it") from error
    except SettingsError as error:
        raise SettingsError(f"in {path}, {error}") from error


@dataclass(frozen=True)
class Condition:
    name: str  # also a folder's name
    speech: str
    mode: str | None  # None for natural speech
    overrides: tuple[str, ...]  # of the mode
    build_overrides: tuple[str, ...]
    minutes: float | None  # of the corpus; None is all of it

    def settings(self) -> list[str]:
        """The arguments that would ask for this condition."""
        given = {"speech": self.speech, "mode": self.mode, "minutes": self.minutes}
        own = [f"{key}={value}" for key, value in given.items() if value not in (None, "tts")]
        return [*own, *self.overrides, *self.build_overrides]


def _applicable(values: Mapping[str, str], default_mode: str) -> dict[str, str]:
    """Without the keys that mean nothing to this kind of speech or this mode."""
    if values.get("speech") == "natural":
        return {"speech": "natural"}
    known = flatten(to_builtins(load_mode(values.get("mode", default_mode))), "mode.")
    return {
        key: value
        for key, value in values.items()
        if not key.startswith("mode.") or any(f"{name}.".startswith(f"{key}.") for name in known)
    }


def _minutes(value: str) -> float | None:
    if value == "null":
        return None
    if not re.fullmatch(r"\d+(\.\d*)?", value) or not float(value):
        raise SettingsError(f"minutes cannot be {value!r}; give a number above 0, or null for all")
    return float(value)


def _condition(name: str, values: Mapping[str, str], default_mode: str) -> Condition:
    rest = dict(values)
    speech, mode = rest.pop("speech", "tts"), rest.pop("mode", default_mode)
    if speech not in SPEECH_KINDS:
        raise SettingsError(f"speech cannot be {speech!r}; {suggestion(speech, SPEECH_KINDS)}")
    minutes = _minutes(rest.pop("minutes", "null"))
    overrides = [
        as_override(key, value) if key in USUAL else f"{key}={value}" for key, value in rest.items()
    ]
    of_mode = tuple(item for item in overrides if item.startswith("mode."))
    load_mode(mode, of_mode)  # a bad value is refused before anything runs
    of_build = tuple(item for item in overrides if item not in of_mode)
    spoken_in = None if speech == "natural" else mode
    return Condition(name, speech, spoken_in, of_mode, of_build, minutes)


def _folder_name(label: str, swept: Mapping[str, str], taken: Sequence[Condition]) -> str:
    parts = [label] if label else []
    for key, value in swept.items():
        value = Path(value).stem if key in USUAL and is_file_name(value) else value
        parts.append(value if key in ("mode", "speech") else f"{key.removeprefix('mode.')}={value}")
    plain = re.sub(r"[^\w.=+-]+", "-", re.sub(r"[\[\]'\"]", "", "_".join(parts)), flags=re.ASCII)
    stem = name = plain[:100].strip(".-") or "default"
    number = 1
    while name.casefold() in (condition.name.casefold() for condition in taken):
        number += 1
        name = f"{stem}_{number}"
    return name


def _located(key: str, value: str, folders: Sequence[Path]) -> str:
    """A group's option as a packaged name, or as a whole path, which any worker can open."""
    if key not in USUAL:
        return value
    name = unquoted(value)
    if is_file_name(name) and not Path(name).expanduser().is_file():
        name = next((str(each / name) for each in folders if (each / name).is_file()), name)
    return str(find_option(key, name, folders))


def _own_values(label: str, overrides: Sequence[str], axes: Mapping[str, object]) -> dict[str, str]:
    own = {}
    for key, (value, *more) in parse_sweep(overrides).items():
        if more:
            raise SettingsError(f"the condition {label} gives {key} several values; use sweep")
        if value != REQUIRED:
            own[key] = value
        elif key not in axes:
            raise SettingsError(f"the condition {label} needs a value; add {key}=VALUE")
    return own


def plan_conditions(
    experiment: Experiment,
    arguments: Sequence[str],
    default_mode: str,
    folders: Sequence[Path] = (),
) -> list[Condition]:
    """Each named condition at each point of the sweep, which `arguments` extend or change.

    A condition's own values win over the sweep's. A mode that lacks a swept key runs once for all
    of that key's values. `folders` may hold the user's own groups, such as `mode/`.
    """
    axes = parse_sweep([*experiment.sweep, *arguments])
    axes = {key: [_located(key, v, folders) for v in values] for key, values in axes.items()}
    named = [(str(name), own) for name, own in experiment.conditions.items()] or [("", ())]
    if len(named) * math.prod(map(len, axes.values())) > MAX_CONDITIONS:
        raise SettingsError(f"that is over {MAX_CONDITIONS} conditions; sweep fewer values")
    conditions: list[Condition] = []
    unused = set(axes)
    grid = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    for label, overrides in named:
        own, seen = _own_values(label, overrides, axes), []
        own = {key: _located(key, value, folders) for key, value in own.items()}
        for point in grid:
            values = _applicable(point | own, default_mode)
            if values.get("speech") != "natural":  # a condition's own keys must all fit its mode
                values |= own
            unused -= values.keys() - own.keys()
            if values not in seen:
                seen.append(values)
                swept = {k: v for k, v in values.items() if k not in own and len(axes[k]) > 1}
                name = _folder_name(label, swept, conditions)
                conditions.append(_condition(name, values, default_mode))
    modes = dict.fromkeys(condition.mode for condition in conditions if condition.mode)
    for key in sorted(unused):
        known = {name for mode in modes for name in flatten(to_builtins(load_mode(mode)), "mode.")}
        if known and key.startswith("mode.") and key not in known:
            raise SettingsError(f"no mode here has the setting {key}; {suggestion(key, known)}")
        raise SettingsError(f"{key} would change no condition; drop it, or edit the recipe")
    for key, mode in product(axes, modes):
        if key.startswith("mode.") and key not in _applicable({"mode": mode, key: ""}, mode):
            log.info("%s has no %s, and runs without it", mode, key)
    return conditions
