"""Plain data to structs through msgspec, with errors that name the key; and settings' digests."""

import difflib
import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar

import msgspec
from msgspec import Struct, inspect
from msgspec.structs import asdict

from hybrid_tts.errors import SettingsError

Schema = TypeVar("Schema")
_WANTED: dict[Any, str] = {
    inspect.IntType: "a whole number",
    inspect.FloatType: "a number",
    inspect.BoolType: "true or false",
    inspect.StrType: "text",
    inspect.VarTupleType: "a list",
}


class Group(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Named values, of which none may be unknown."""


def between(low: float, high: float) -> msgspec.Meta:
    """A closed range, for use in `Annotated`."""
    return msgspec.Meta(ge=low, le=high)


def suggestion(word: str, known: Iterable[str]) -> str:
    names = sorted(known)
    close = difflib.get_close_matches(word, names, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"


def _walk(kind: Any, value: Any, key: str) -> Iterator[tuple[str, Any, Any]]:
    """The dotted key, type and value of a field and of all below it. Unknown keys have no type."""
    kind = kind.types[0] if isinstance(kind, inspect.UnionType) else kind
    yield key, kind, value
    if isinstance(kind, inspect.DataclassType | inspect.StructType):
        given = value if isinstance(value, Mapping) else {}
        known = {field.name: field.type for field in kind.fields}
        for name in {**known, **given}:
            yield from _walk(known.get(name), given.get(name), f"{key}.{name}".lstrip("."))


def _unknown(key: str, known: list[str]) -> SettingsError:
    group, _, name = key.rpartition(".")
    close = difflib.get_close_matches(name, [each.rpartition(".")[2] for each in known], n=1)
    if alike := [each for each in known if each.rpartition(".")[2] in close]:
        hint = f"did you mean {' or '.join(alike)}?"
    else:
        hint = f"choose from {', '.join(k for k in known if k and k.rpartition('.')[0] == group)}"
    return SettingsError(f"unknown setting {key if key.isprintable() else repr(key)}; {hint}")


def _invalid(key: str, kind: Any, value: Any) -> SettingsError:
    if isinstance(kind, inspect.LiteralType):
        hint = suggestion(str(value), map(str, kind.values))
        return SettingsError(f"{key} cannot be {value!r:.40}; {hint}")
    wanted = _WANTED.get(type(kind), "a group")
    if getattr(kind, "ge", None) is not None:
        wanted += f" between {kind.ge:g} and {kind.le:g}"
    return SettingsError(f"{key or 'settings'} must be {wanted}, not {value!r:.40}")


def from_dict(cls: type[Schema], data: Any, group: str = "") -> Schema:
    """Build `cls` from nested dictionaries. `group` is where they stand, such as "mode"."""
    if issubclass(cls, Group):
        with suppress(msgspec.ValidationError):  # the slower way below names the fault
            return msgspec.convert(data, cls)
    fields = {key: (kind, value) for key, kind, value in _walk(inspect.type_info(cls), data, group)}
    for key, (kind, _) in fields.items():
        if kind is None:  # msgspec ignores these in dataclasses
            raise _unknown(key, [name for name, (each, _) in fields.items() if each])
    try:
        return msgspec.convert(data, cls)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `")
        key = (group + "".join(re.findall(r"\$([\w.]*)", place))).lstrip(".")
        if (missing := re.search(r"required field `(\w+)`", cause)) and "[" not in place:
            key = f"{key}.{missing[1]}".lstrip(".")
            raise SettingsError(f"the setting {key} is missing; give it a value") from None
        if "[" in place:
            raise SettingsError(f"{key} has a wrong item ({cause}); correct it") from None
        raise _invalid(key, *fields[key]) from None


def _fields(record: object) -> dict[str, Any]:
    return asdict(record) if isinstance(record, Struct) else vars(record)


def cache_key(*parts: object) -> str:
    """A short name that changes when any part does. Parts are JSON data, structs or dataclasses."""
    text = json.dumps(parts, sort_keys=True, default=_fields)
    return hashlib.sha256(text.encode()).hexdigest()[:20]
