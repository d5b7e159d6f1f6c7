"""Settings from recipes, config groups and Hydra overrides."""

import functools
import json
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from msgspec import to_builtins
from msgspec.structs import replace

from hybrid_tts.bundled import CONFIGS, RECIPES
from hybrid_tts.compose.groups import (
    USUAL,
    Option,
    find_option,
    is_file_name,
    merged,
    option_names,
    option_values,
    packaged,
    stated_values,
    yaml_names,
)
from hybrid_tts.errors import SettingsError
from hybrid_tts.settings import flatten, mode_from_dict
from hybrid_tts.settings.build import ModelSettings, Settings, settings_from_dict
from hybrid_tts.settings.modes import MODES, Mode, Registration
from hybrid_tts.settings.schema import suggestion

_OVERRIDE = re.compile(r"(?P<prefix>~|\+{0,2})(?P<key>[\w.]+)(=(?P<value>.*))?", re.DOTALL)
_HYDRA_LOCK = threading.Lock()  # a process has one global Hydra


def mode_names() -> list[str]:
    return option_names("mode")


def compose_settings(recipe: str = "default", overrides: Sequence[str] = ()) -> Settings:
    """The settings of a bundled recipe, or of a YAML file that may build on one."""
    path = _recipe_path(str(recipe))
    data = _compose(path, [_checked(override, [path.parent]) for override in _dotted(overrides)])
    return settings_from_config(data, overrides)


def settings_from_config(data: dict[str, Any], overrides: Sequence[str]) -> Settings:
    """From what Hydra composed. A recipe's own groups take what they lack from the packaged."""
    complete = dict(data)
    for group, usual in USUAL.items():
        if isinstance(values := data.get(group), dict):
            name = str(values.get("name", usual)) if group == "mode" else usual
            complete[group] = merged(packaged(group, str(find_option(group, name))), values)
    settings = settings_from_dict(complete)
    adapt = _adaptation(settings.model, overrides)
    return replace(settings, model=replace(settings.model, adapt=adapt))


def _adaptation(model: ModelSettings, overrides: Sequence[str]) -> str:
    """A setting of the training asks for training, even at its default, so that sweeps compare."""
    usual = flatten(packaged("model", USUAL["model"]), "model.")
    keys = {
        key for key, value in flatten(to_builtins(model), "model.").items() if value != usual[key]
    }
    keys |= {override.lstrip("+~").partition("=")[0] for override in overrides} & usual.keys()
    keys -= {"model.adapt", "model.validation"}
    if keys and model.adapt == "fit":
        raise SettingsError(f"model.adapt=fit trains nothing, so it cannot obey {min(keys)}")
    return "train" if keys else model.adapt


def load_mode(name: Option, overrides: Sequence[str] = ()) -> Mode:
    """A mode by its name or file, after overrides such as `mode.alpha=0.3` or `mode=NAME`."""
    option, changes = _chosen_mode(name, overrides)
    if isinstance(option, str) and not changes:
        return _packaged_mode(option, MODES[option])
    data = option_values("mode", option)
    # Importing Hydra takes longer than speaking a sentence.
    return mode_from_dict(merged(data, _mode_changes(changes)) if changes else data)


@functools.lru_cache(maxsize=32)
def _packaged_mode(name: str, _registered_as: Registration) -> Mode:
    return mode_from_dict(packaged("mode", name))


def _chosen_mode(name: Option, overrides: Sequence[str]) -> tuple[str | Path, tuple[str, ...]]:
    option, changes = find_option("mode", name), []
    for override in _dotted(overrides):
        checked = _checked(override)
        prefix, key, value = _split(override)
        if key == "mode" and prefix != "~":
            option = find_option("mode", unquoted(value))
        elif key.partition(".")[0] == "mode":
            changes.append(checked)
        else:
            raise SettingsError(
                f"{key} is a build-time setting; give it to `hybrid-tts build`, "
                "since only mode.* settings apply when speaking"
            )
    return option, tuple(changes)


@functools.lru_cache(maxsize=128)
def _mode_changes(overrides: tuple[str, ...]) -> Any:
    return _compose(None, list(overrides)).get("mode", {})


def overridden_keys(overrides: Sequence[str], mode: Option | None = None) -> set[str]:
    """The keys that the overrides give; and with `mode`, those that a mode's file states."""
    keys = {_split(override)[1] for override in _dotted(overrides)}
    if mode is not None:
        keys.update(flatten(stated_values("mode", _chosen_mode(mode, overrides)[0]), "mode."))
    return keys


def as_override(key: str, value: Any) -> str:
    """`key=value` in Hydra's grammar, for text, a number, a truth value, None or a list."""
    return f"{key}={_written(value)}"


def _written(value: Any) -> str:
    from hydra.core.override_parser.types import Quote, QuotedString

    if isinstance(value, list | tuple):
        return f"[{','.join(map(_written, value))}]"
    if not isinstance(value, str):
        return json.dumps(value)
    is_word = re.fullmatch(r"(?!(?i:true|false|null|inf|nan)$)[a-zA-Z][\w.]*", value, re.ASCII)
    return value if is_word else QuotedString(value, Quote.single).with_quotes()


def unquoted(value: str) -> str:
    """A group's option, as an override gives it."""
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] in "'\"" else value


def _dotted(overrides: Sequence[str]) -> tuple[str, ...]:
    """With `mode={alpha: 0.5}` as `mode.alpha=0.5`. Hydra would take it for a group's option."""
    result: list[str] = []
    for override in [overrides] if isinstance(overrides, str) else overrides:
        prefix, key, value = _split(override)
        if prefix == "~" or not value.lstrip().startswith("{"):
            result.append(override)
            continue
        from hydra.core.override_parser.overrides_parser import OverridesParser
        from hydra.errors import HydraException

        try:
            group = OverridesParser.create().parse_override(f"{key}={value}").value()
        except HydraException:
            group = None
        if not isinstance(group, dict):
            raise SettingsError(f"cannot read the override {override!r}; write {key}.KEY=VALUE")
        for name, each in flatten(group, f"{key}.").items():
            result.append(f"{name}={json.dumps(each, ensure_ascii=False, default=_quoted_text)}")
    return tuple(result)


def _quoted_text(value: Any) -> str:
    return str(getattr(value, "text", value))


def _require_known(kind: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise SettingsError(f"unknown {kind} {name!r}; {suggestion(name, known)}")


def _recipe_path(recipe: str) -> Path:
    path = Path(recipe)
    if path.name == recipe and path.suffix not in (".yaml", ".yml"):
        _require_known("recipe", recipe, yaml_names(RECIPES))
        return RECIPES / f"{recipe}.yaml"
    if not path.is_file():
        raise SettingsError(f"there is no recipe at {path}; check the path")
    if path.suffix != ".yaml":
        raise SettingsError(f"Hydra reads only files that end in .yaml; rename {path}")
    return path.absolute()


def _split(override: str) -> tuple[str, str, str]:
    match = _OVERRIDE.fullmatch(override)
    if not match or (match["value"] is None and match["prefix"] != "~"):
        raise SettingsError(f"cannot read the override {override!r}; write it as KEY=VALUE")
    return match["prefix"], match["key"], match["value"] or ""


def _checked(override: str, folders: Sequence[Path] = ()) -> str:
    """The override as Hydra should get it, once its section and any group option are known."""
    prefix, key, value = _split(override)
    sections = Settings.__struct_fields__
    if key not in sections and any(key in m.settings.__struct_fields__ for m in MODES.values()):
        raise SettingsError(f"unknown setting {key!r}; did you mean mode.{key}?")
    _require_known("setting", key.partition(".")[0], sections)
    if prefix == "~":
        return override
    if key in USUAL:
        name = unquoted(value)
        option = find_option(key, name, folders)
        return prefix + as_override(key, str(option)) if is_file_name(name) else override
    # Forced, so that the schema judges the key: it suggests a spelling, where Hydra would
    # suggest adding the typo as a new key.
    return f"++{key}={value}"


@contextmanager
def _own_hydra(folder: Path) -> Iterator[None]:
    """Hydra, reading `folder`. A calling application's own Hydra is put back afterwards."""
    import hydra
    from hydra.core.global_hydra import GlobalHydra

    from hybrid_tts.compose.plugins import completing_files

    with _HYDRA_LOCK:
        theirs, base = GlobalHydra.instance().hydra, hydra.version.getbase()
        GlobalHydra.instance().clear()
        try:
            with completing_files(), hydra.initialize_config_dir(str(folder), version_base="1.3"):
                yield
        finally:
            if theirs:
                GlobalHydra.instance().initialize(theirs)
                hydra.version.setbase(str(base))


def _compose(recipe: Path | None, overrides: list[str]) -> dict[str, Any]:
    import hydra
    from hydra.errors import HydraException, MissingConfigException
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    source = f"the recipe {recipe.name}" if recipe else "the mode"
    if recipe:
        folders = [f"file://{folder.as_posix()}" for folder in (RECIPES, CONFIGS)]
        overrides = [f"hydra.searchpath={json.dumps(folders, ensure_ascii=False)}", *overrides]
    try:
        with _own_hydra(recipe.parent if recipe else CONFIGS):
            config = hydra.compose(recipe.name if recipe else None, overrides)
            # Speaking takes values literally, so an override cannot read the environment.
            data: Any = OmegaConf.to_container(config, resolve=bool(recipe), throw_on_missing=True)
    except MissingConfigException as error:
        group, _, option = (error.missing_cfg_file or "").rpartition("/")
        known = yaml_names(CONFIGS / group if group else RECIPES)
        if known:
            _require_known(group or "recipe", option, known)
        raise SettingsError(f"cannot compose {source}: {_summary(error)}") from error
    except RecursionError as error:
        raise SettingsError(f"{source} includes itself; give the file another name") from error
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
        if isinstance(error.__cause__, SettingsError):
            raise error.__cause__ from None
        raise SettingsError(f"cannot compose {source}: {_summary(error)}") from error
    return data


def _summary(error: Exception) -> str:
    """One line of a message that may run to many."""
    if override := getattr(error, "override", None):
        return f"cannot read the override {override.lstrip('+')!r}; put its value in quotes"
    text = str(error) if isinstance(error, yaml.YAMLError) else str(error).partition("\n")[0]
    if ambiguous := re.fullmatch(r"Ambiguous value for argument '\+*(.*)'", text):
        return f"{ambiguous[1]!r} gives several values; give one, or put it in quotes"
    return f"{' '.join(text.split()).rstrip('.')}; check the file and the overrides"
