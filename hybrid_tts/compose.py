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

from hybrid_tts.bundled import CONFIGS, RECIPES
from hybrid_tts.errors import SettingsError
from hybrid_tts.settings import flatten, mode_from_dict
from hybrid_tts.settings.build import Settings, settings_from_dict
from hybrid_tts.settings.modes import MODES, Mode
from hybrid_tts.settings.schema import suggestion

_OVERRIDE = re.compile(r"(?P<prefix>~|\+{0,2})(?P<key>[\w.]+)(=(?P<value>.*))?", re.DOTALL)
_HYDRA_LOCK = threading.Lock()  # a process has one global Hydra


def mode_names() -> list[str]:
    return _yaml_names(CONFIGS / "mode")


def compose_settings(recipe: str = "default", overrides: Sequence[str] = ()) -> Settings:
    """The settings of a bundled recipe, or of a YAML file that may build on one."""
    path = _recipe_path(str(recipe))
    data = _compose(path, [_checked(override) for override in _dotted(overrides)])
    if isinstance(mode := data.get("mode"), dict) and mode.get("name") in mode_names():
        data["mode"] = _merged(_packaged_mode(mode["name"]), mode)
    return settings_from_dict(data)


def _packaged_mode(name: str) -> dict[str, Any]:
    data: dict[str, Any] = yaml.safe_load((CONFIGS / "mode" / f"{name}.yaml").read_bytes())
    return data


def _merged(base: Any, changed: Any) -> Any:
    """A user's own file need not hold the settings that it leaves as they are."""
    if not (isinstance(base, dict) and isinstance(changed, dict)):
        return changed
    return base | {key: _merged(base.get(key), value) for key, value in changed.items()}


def load_mode(name: str, overrides: Sequence[str] = ()) -> Mode:
    """A mode, after overrides such as `mode.alpha=0.3` or `mode=NAME`."""
    return _load_mode(name, _dotted(overrides))


@functools.lru_cache(maxsize=128)
def _load_mode(name: str, overrides: tuple[str, ...]) -> Mode:
    _require_known("mode", name, mode_names())
    changes = []
    for override in overrides:
        checked = _checked(override)
        _, key, value = _split(override)
        if key == "mode" and value in mode_names():
            name = value
        elif key.partition(".")[0] == "mode":
            changes.append(checked)
        else:
            raise SettingsError(
                f"{key} is a build-time setting; give it to `hybrid-tts build`, "
                "since only mode.* settings apply when speaking"
            )
    if changes:
        data = _compose(None, [f"+mode={name}", *changes]).get("mode", {})
    else:  # importing Hydra takes longer than speaking a sentence
        data = _packaged_mode(name)
    return mode_from_dict(data)


def overridden_keys(overrides: Sequence[str]) -> set[str]:
    return {_split(override)[1] for override in _dotted(overrides)}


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


def _yaml_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.yaml"))


def _require_known(kind: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise SettingsError(f"unknown {kind} {name!r}; {suggestion(name, known)}")


def _recipe_path(recipe: str) -> Path:
    path = Path(recipe)
    if path.name == recipe and path.suffix not in (".yaml", ".yml"):
        _require_known("recipe", recipe, _yaml_names(RECIPES))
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


def _checked(override: str) -> str:
    """The override as Hydra should get it, once its section and any group option are known."""
    prefix, key, value = _split(override)
    sections = Settings.__struct_fields__
    if key not in sections and any(key in m.settings.__struct_fields__ for m in MODES.values()):
        raise SettingsError(f"unknown setting {key!r}; did you mean mode.{key}?")
    _require_known("setting", key.partition(".")[0], sections)
    if prefix == "~":
        return override
    if key in sections and (CONFIGS / key).is_dir():
        _require_known(key, value, _yaml_names(CONFIGS / key))
        return override
    # Forced, so that the schema judges the key: it suggests a spelling, where Hydra would
    # suggest adding the typo as a new key.
    return f"++{key}={value}"


@contextmanager
def _own_hydra(folder: Path) -> Iterator[None]:
    """Hydra, reading `folder`. A calling application's own Hydra is put back afterwards."""
    import hydra
    from hydra.core.global_hydra import GlobalHydra

    with _HYDRA_LOCK:
        theirs, base = GlobalHydra.instance().hydra, hydra.version.getbase()
        GlobalHydra.instance().clear()
        try:
            with hydra.initialize_config_dir(str(folder), version_base="1.3"):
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
        known = _yaml_names(CONFIGS / group if group else RECIPES)
        if known:
            _require_known(group or "recipe", option, known)
        raise SettingsError(f"cannot compose {source}: {_summary(error)}") from error
    except RecursionError as error:
        raise SettingsError(f"{source} includes itself; give the file another name") from error
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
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
