"""Compiles the kernels as the package is built. Without a compiler, it still installs."""

import compileall
import runpy
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from setuptools import Distribution, Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

FOLDER = Path("hybrid_tts/speak/kernels")
# Fused multiply-adds would round differently from one processor to the next.
FLAGS = ["-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]


class PlainLibrary(build_ext):
    def get_export_symbols(self, extension: Extension) -> list[str]:
        """It is no Python module, so it has no PyInit function for Windows to export."""
        return []


def compile_to(path: Path) -> None:
    flags, libraries = (["/O2"], []) if sys.platform == "win32" else (FLAGS, ["m"])
    sources = sorted(map(str, FOLDER.glob("*.c")))
    extension = Extension("kernels", sources, extra_compile_args=flags, libraries=libraries)
    command = PlainLibrary(Distribution({"ext_modules": [extension]}))
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=path.parent) as scratch:
        command.build_lib = command.build_temp = scratch
        command.ensure_finalized()
        command.run()
        Path(command.get_ext_fullpath("kernels")).replace(path)


class KernelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # pip compiles only what it copies, and Python may be told not to
            compileall.compile_dir(FOLDER.parents[1], quiet=2)
        library = runpy.run_path(str(FOLDER / "naming.py"))["library_path"](FOLDER)
        try:
            compile_to(library)
        except (BaseError, CCompilerError, OSError) as error:
            self.app.display_warning(f"The kernels were not compiled, so NumPy will run: {error}")
            return
        if version != "editable":
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data["force_include"][str(library)] = library.as_posix()
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")
