"""Compile the Windows system voice: python recipes/make_sapi_dlls.py [FOLDER]

Users have no compiler, so the two DLLs are committed, and a test compares them with the sources.
It runs on any system, with the version of PyPI's ziglang that the dev extra pins.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

SOURCES = Path(__file__).resolve().parents[1] / "hybrid_tts/sapi/dll"
TARGETS = {32: ("x86", "DllMain@12"), 64: ("x86_64", "DllMain")}
COMPILE = "cc -c -Os -g0 -std=c11 -Wall -Werror -fno-stack-protector"
LINK = "cc -shared -nostdlib -s -Os -lkernel32 -ladvapi32 -lole32"


def zig(folder: str, *arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "ziglang", *arguments], cwd=folder, check=True)


def main(output: Path) -> None:
    sources = sorted(SOURCES.glob("*.c"))
    for bits, (processor, entry) in TARGETS.items():
        target, name = ("-target", f"{processor}-windows-gnu"), f"voice{bits}"
        objects = [f"{source.stem}.obj" for source in sources]
        with TemporaryDirectory() as scratch:
            for source, compiled in zip(sources, objects, strict=True):
                zig(scratch, *COMPILE.split(), *target, source, "-o", compiled)
            inputs = (*objects, SOURCES / "exports.def")
            zig(
                scratch,
                *LINK.split(),
                *target,
                f"-Wl,--entry={entry}",
                "-o",
                f"{name}.dll",
                *inputs,
            )
            (output / f"{name}.dll").write_bytes(Path(scratch, f"{name}.dll").read_bytes())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else SOURCES)
