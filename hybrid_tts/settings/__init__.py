"""The schema of configs/ and recipes/. The values, and what each means, are in those files."""

from collections.abc import Mapping
from typing import Any

from msgspec import to_builtins

from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.modes import MODES, Mode
from hybrid_tts.settings.schema import from_dict, suggestion


def mode_from_dict(data: Any) -> Mode:
    name = str(data.get("name") if isinstance(data, Mapping) else data)
    if name not in MODES:
        raise SettingsError(f"unknown mode {name}; {suggestion(name, MODES)}")
    return from_dict(MODES[name].settings, data, "mode")


def flatten(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested groups as one dictionary with dotted keys."""
    flat: dict[str, Any] = {}
    for name, value in data.items():
        is_group = isinstance(value, Mapping)
        flat |= flatten(value, f"{prefix}{name}.") if is_group else {prefix + name: value}
    return flat


def changes(mode: Mode, base: Mode) -> dict[str, Any]:
    """The values in which `mode` differs from `base`, by keys such as "mode.alpha"."""
    before = flatten(to_builtins(base), "mode.")
    return {
        key: value
        for key, value in flatten(to_builtins(mode), "mode.").items()
        if before[key] != value
    }


def with_changes(mode: Mode, changed: Mapping[str, Any]) -> Mode:
    """The inverse of `changes`. The values are plain data, and nothing in them is resolved."""
    if not changed:
        return mode
    data = {"mode": to_builtins(mode)}
    known = flatten(data)
    for key, value in changed.items():
        if key not in known:
            raise SettingsError(f"unknown setting {key}; {suggestion(key, known)}")
        *groups, name = key.split(".")
        group: dict[str, Any] = data
        for step in groups:
            group = group[step]
        group[name] = value
    return mode_from_dict(data["mode"])
