"""What Hydra needs to find the packaged configs, and to complete a user's own."""

import logging
import pkgutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hydra
from hydra._internal.core_plugins import file_config_source
from hydra._internal.sources_registry import SourcesRegistry
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.plugins import Plugins
from hydra.errors import ConfigCompositionException
from hydra.plugins.config_source import ConfigResult
from hydra.plugins.search_path_plugin import SearchPathPlugin
from hydra.utils import to_absolute_path
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hybrid_tts.bundled import CONFIGS, RECIPES
from hybrid_tts.compose.groups import (
    MAX_FILE_BYTES,
    USUAL,
    is_file_name,
    option_names,
    option_values,
    read_file,
)
from hybrid_tts.errors import HybridTTSError, SettingsError
from hybrid_tts.system.progress import showing_bars
from hybrid_tts.system.streams import configure_standard_streams
from hybrid_tts.textio.decoding import read_text_file

USER_MISTAKE = 2
_CONFIG_PATH = ("--config-path", "-cp")


class FileConfigSource(file_config_source.FileConfigSource):
    """Completes a user's file as Hydra reads it, so that overrides and `--cfg` see every key.

    Hydra accepts a second source for `file://` only under the first one's class name.
    """

    def _unlisted(self, config_path: str) -> str | Path | None:
        """The option, if it is a file's path, or a registered mode that has no file."""
        group, _, option = config_path.partition("/")
        if group in USUAL and is_file_name(option) and Path(option).expanduser().is_file():
            return Path(option).expanduser().absolute()
        is_mode = group == "mode" and option in option_names(group)
        is_last = Path(self.path) == CONFIGS
        return option if is_mode and is_last and not super().is_config(config_path) else None

    def is_config(self, config_path: str) -> bool:
        return self._unlisted(config_path) is not None or super().is_config(config_path)

    def _own_file(self, config_path: str) -> Path | None:
        """A user's file in this folder, unless it places itself or draws on other groups."""
        group = config_path.partition("/")[0]
        if group not in USUAL or Path(self.path) == CONFIGS:
            return None
        path = Path(self.path, self._normalize_file_name(config_path))
        defaults = read_file(path).get("defaults", [])
        header = self._get_header_dict(read_text_file(path, MAX_FILE_BYTES))
        is_plain = not isinstance(defaults, list) or all(isinstance(each, str) for each in defaults)
        return path if is_plain and header["package"] in (None, group, "_group_") else None

    def load_config(self, config_path: str) -> ConfigResult:
        group = config_path.partition("/")[0]
        try:
            if (option := self._unlisted(config_path) or self._own_file(config_path)) is None:
                return super().load_config(config_path)
            config = OmegaConf.create(option_values(group, option))
        except SettingsError as error:  # Hydra prints its own kind without a traceback
            raise ConfigCompositionException(str(error)) from error
        return ConfigResult(self.provider, f"file://{self.path}", config, {"package": group})


@contextmanager
def completing_files() -> Iterator[None]:
    Plugins.instance()  # registers Hydra's own sources
    sources = SourcesRegistry.instance().types
    theirs, sources["file"] = sources["file"], FileConfigSource
    try:
        yield
    finally:
        sources["file"] = theirs


def typed_path(given: str) -> Path:
    """From where the command was typed, whether or not Hydra has changed the folder."""
    return Path(to_absolute_path(str(Path(given).expanduser())))


def _with_whole_config_path(arguments: list[str]) -> list[str]:
    """Hydra would look for a relative --config-path inside this package, not in the user's work."""
    result = list(arguments)
    for index, word in enumerate(arguments):
        flag, equals, folder = word.partition("=")
        if equals and flag in _CONFIG_PATH and Path(folder).is_dir():
            result[index] = f"{flag}={Path(folder).absolute()}"
        elif index and arguments[index - 1] in _CONFIG_PATH and Path(word).is_dir():
            result[index] = str(Path(word).absolute())
    return result


def run_application(name: str, recipe: str, entry: str) -> None:
    """Run Hydra's command line. `name` is the folder, beside this file, of the job's own keys.

    `entry` is the job's "module:function". A launcher would pickle one from `__main__` by value,
    and that loses the fields of its records.
    """
    configure_standard_streams()
    job = pkgutil.resolve_name(entry)
    own = Path(__file__).parent / name
    waiting = [own]

    class PackagedConfigs(SearchPathPlugin):
        def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
            if waiting:  # a job may compose settings too, and those take no application's keys
                search_path.prepend(name, f"file://{waiting.pop().as_posix()}")
                # Hydra puts --config-dir before the provider "schema", so a user's file wins.
                for folder in (RECIPES, CONFIGS):
                    search_path.append("schema", f"file://{folder.as_posix()}")

    def task(config: DictConfig) -> None:
        logging.getLogger("faiss").setLevel(logging.WARNING)  # its loader's tries read like faults
        for handler in logging.getLogger().handlers:  # Hydra opens its log in Windows' code page
            if isinstance(handler, logging.FileHandler) and handler.stream:
                handler.stream.reconfigure(encoding="utf-8", newline="\n")
        try:
            values: Any = OmegaConf.to_container(config, resolve=True)
            with showing_bars():
                job(values)
        except (HybridTTSError, OmegaConfBaseException) as error:
            print("error:", str(error).partition("\n")[0], file=sys.stderr)
            sys.exit(USER_MISTAKE)

    task.__wrapped__ = job  # type: ignore[attr-defined]  # Hydra names the job after its file
    Plugins.instance().register(PackagedConfigs)
    sys.argv = _with_whole_config_path(sys.argv)
    with completing_files():
        # With no path, Hydra would take this package's folders, such as output, for groups.
        hydra.main(config_path=str(own), config_name=recipe, version_base="1.3")(task)()
