"""Turning plain data into frozen dataclasses, with errors that name the key."""

import dataclasses
import difflib
import sys
import types
import typing
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from hybrid_tts.errors import SettingsError

Schema = TypeVar("Schema")


def between(low: float, high: float, default: Any = dataclasses.MISSING) -> Any:
    """A field whose value lies in a closed range."""
    return dataclasses.field(default=default, metadata={"range": (low, high)})


def one_of(*choices: object, default: Any = dataclasses.MISSING) -> Any:
    return dataclasses.field(default=default, metadata={"choices": choices})


def suggestion(word: str, known: Iterable[str]) -> str:
    names = sorted(known)
    close = difflib.get_close_matches(word, names, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"


def _convert(kind: Any, value: Any, key: str) -> Any:
    if isinstance(kind, types.UnionType):
        return None if value is None else _convert(typing.get_args(kind)[0], value, key)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return from_dict(kind, value, f"{key}.")
    if typing.get_origin(kind) is tuple and isinstance(value, list | tuple):
        return tuple(_convert(typing.get_args(kind)[0], item, key) for item in value)
    if kind is float and type(value) in (int, float) and abs(value) <= sys.float_info.max:
        return float(value)
    if kind is not float and type(value) is kind:
        return value
    wanted = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}
    raise SettingsError(f"{key} must be {wanted.get(kind, 'a list')}, not {value!r}")


def _check(field: dataclasses.Field[Any], value: Any, key: str) -> None:
    if value is None:
        return
    if "choices" in field.metadata and value not in field.metadata["choices"]:
        known = map(str, field.metadata["choices"])
        raise SettingsError(f"{key} cannot be {value!r}; {suggestion(str(value), known)}")
    if "range" in field.metadata:
        low, high = field.metadata["range"]
        if not low <= value <= high:
            raise SettingsError(f"{key} must be between {low:g} and {high:g}, not {value!r:.20}")


def _keys(cls: Any, prefix: str) -> Iterator[tuple[str, str]]:
    """The name and the dotted key of every field, however deep."""
    for field in dataclasses.fields(cls):
        yield field.name, prefix + field.name
        if dataclasses.is_dataclass(field.type):
            yield from _keys(field.type, f"{prefix}{field.name}.")


def _hint(name: str, cls: Any, prefix: str) -> str:
    keys = list(_keys(cls, prefix))
    if close := difflib.get_close_matches(name, [known for known, _ in keys], n=1):
        return f"did you mean {' or '.join(key for known, key in keys if known == close[0])}?"
    return f"choose from {', '.join(prefix + field.name for field in dataclasses.fields(cls))}"


def from_dict(cls: type[Schema], data: Any, prefix: str = "") -> Schema:
    """Build `cls` from nested dictionaries. `prefix` is where they stand, such as "mode."."""
    if not isinstance(data, Mapping):
        raise SettingsError(f"{prefix.rstrip('.') or 'settings'} must be a group, not {data!r}")
    fields = {field.name: field for field in dataclasses.fields(cls)}  # type: ignore[arg-type]
    for name in data:
        if name not in fields:
            shown = name if str(name).isprintable() else repr(name)
            raise SettingsError(f"unknown setting {prefix}{shown}; {_hint(str(name), cls, prefix)}")
    values = {}
    for name, field in fields.items():
        if name in data:
            read = field.metadata.get("read")
            values[name] = (
                read(data[name]) if read else _convert(field.type, data[name], prefix + name)
            )
            _check(field, values[name], prefix + name)
        elif field.default is dataclasses.MISSING:
            raise SettingsError(f"the setting {prefix}{name} is missing; give it a value")
    return cls(**values)
