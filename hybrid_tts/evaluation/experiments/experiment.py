"""An experiment's recipe: named conditions, a sweep, or each condition at each point of a sweep."""

from dataclasses import dataclass, field
from pathlib import Path

import yaml

from hybrid_tts.bundled import RECIPES
from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.schema import from_dict, suggestion
from hybrid_tts.textio.decoding import read_text_file

ABLATIONS = RECIPES / "ablations"
MAX_RECIPE_BYTES = 2**16


@dataclass(frozen=True)
class Experiment:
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
