"""Hydra's sweep grammar: `mode=a,b`, `mode.m=range(4,13,2)`, `mode=glob(*)`."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob
from hydra.errors import HydraException

from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.compose import mode_names

MAX_CONDITIONS = 100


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
