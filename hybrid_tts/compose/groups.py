"""The files of a config group. A user's own holds what it changes in a packaged one."""

import functools
import io
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import msgspec
import yaml

from hybrid_tts.bundled import CONFIGS
from hybrid_tts.errors import SettingsError, TextError
from hybrid_tts.settings.modes import MODES
from hybrid_tts.settings.schema import suggestion
from hybrid_tts.textio.decoding import read_text_file

MAX_FILE_BYTES = 2**16
# By group, the option that a user's file changes if it names no other.
USUAL = {
    "analysis": "default",
    "align": "default",
    "model": "default",
    "compute": "local",
    "voice": "default",
    "mode": "small_unit",
}

Option = str | PathLike[str]  # a packaged option's name, or a file
Values = dict[str, Any]


def yaml_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.yaml"))


def option_names(group: str) -> list[str]:
    return sorted(MODES) if group == "mode" else yaml_names(CONFIGS / group)


def is_file_name(option: Option) -> bool:
    return isinstance(option, PathLike) or str(option).lower().endswith((".yaml", ".yml"))


def merged(base: Any, changed: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changed, dict)):
        return changed
    return base | {key: merged(base.get(key), value) for key, value in changed.items()}


def find_option(group: str, option: Option, folders: Iterable[Path] = ()) -> str | Path:
    """A user's file, by its path or as FOLDER/GROUP/OPTION.yaml; or else a packaged name."""
    if is_file_name(option):
        path = Path(option).expanduser().absolute()
        if not path.is_file():
            raise SettingsError(f"there is no {group} file at {option}; check the path")
        return path
    known = option_names(group)
    for folder in folders:
        if (path := folder / group / f"{option}.yaml").is_file():
            return path.absolute()
        known += yaml_names(folder / group)
    if option not in known:
        hint = suggestion(str(option), set(known))
        own = "" if hint.endswith("?") else ", or give the path of your own FILE.yaml"
        raise SettingsError(f"unknown {group} {option!r}; {hint}{own}")
    return str(option)


@functools.cache
def _packaged_file(path: Path) -> Values:
    values: Values = yaml.safe_load(path.read_bytes())
    for parent in values.pop("defaults", ())[:-1]:  # the last is _self_
        values = merged(_packaged_file(path.with_stem(parent)), values)
    return values


def packaged(group: str, name: str) -> Values:
    """A mode that outside code has registered has no file. It takes its class's defaults, and
    the rest from the mode that it is like."""
    if (path := CONFIGS / group / f"{name}.yaml").is_file():
        return _packaged_file(path)
    fields = msgspec.structs.fields(MODES[name].settings)
    stated = {f.name: f.default for f in fields if f.default is not msgspec.NODEFAULT}
    made = {f.name: f.default_factory() for f in fields if callable(f.default_factory)}
    own = msgspec.json.decode(msgspec.json.encode(stated | made))
    like = MODES[name].like
    inherited = packaged(group, str(find_option(group, like))) if like else {"recorded": True}
    return {**inherited, **own, "name": name}


def mode_description(name: str) -> str:
    """The first line of its file, or nothing for a mode that outside code has registered."""
    path = CONFIGS / "mode" / f"{name}.yaml"
    return path.read_text("utf-8").partition("\n")[0].lstrip("# ") if path.is_file() else ""


def read_file(path: Path) -> Values:
    """What a user's file holds, as it stands."""
    from omegaconf import OmegaConf  # it reads 1e-3 as a number, as Hydra does
    from omegaconf.errors import OmegaConfBaseException

    try:
        text = read_text_file(path, MAX_FILE_BYTES)
        values: Any = OmegaConf.to_container(OmegaConf.load(io.StringIO(text)))
    except TextError as error:
        raise SettingsError(str(error)) from error
    except (yaml.YAMLError, OmegaConfBaseException, ValueError, OSError, RecursionError) as error:
        cause = " ".join(str(error).split())
        raise SettingsError(f"cannot read {path} ({cause:.200}); correct it") from error
    if not isinstance(values, dict):
        raise SettingsError(f"{path} holds no settings; write them as KEY: VALUE")
    return values


def _stated(group: str, path: Path, within: tuple[Path, ...] = ()) -> tuple[str | None, Values]:
    """The packaged option that a file's defaults lead to, and what the user's files state."""
    own, base = read_file(path), None
    values: Values = {}
    within = (*within, path.resolve())
    defaults = own.pop("defaults", [])
    if not isinstance(defaults, list) or not all(isinstance(each, str) for each in defaults):
        raise SettingsError(f"defaults in {path} must list {group} names; correct it")
    for entry in defaults if "_self_" in defaults else [*defaults, "_self_"]:
        name = entry.removeprefix(f"/{group}/").removesuffix("@_here_").removesuffix(".yaml")
        sibling = (path.parent / f"{name}.yaml").resolve()
        if entry == "_self_":
            values = merged(values, own)
        elif sibling.is_file() and sibling not in within:
            inherited, stated = _stated(group, sibling, within)
            base, values = inherited or base, merged(values, stated)
        else:
            base = str(find_option(group, name))
    return base or (path.stem if path.stem in option_names(group) else None), values


def stated_values(group: str, option: str | Path) -> Values:
    return _stated(group, option)[1] if isinstance(option, Path) else {}


def option_values(group: str, option: str | Path) -> Values:
    """All the settings of what `find_option` found. A file is read afresh each time."""
    if not isinstance(option, Path):
        return packaged(group, option)
    base, values = _stated(group, option)
    if group == "mode" and "name" in values:
        base = str(values["name"])
        if base not in MODES:
            raise SettingsError(
                f"name in {option} must be the mode that it changes; {suggestion(base, MODES)}"
            )
    result: Values = merged(packaged(group, base or USUAL[group]), values)
    return result
