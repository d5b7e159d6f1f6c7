"""Compile the kernels for browsers: python recipes/make_wasm_kernels.py [OUTPUT]

Users have no such compiler, so the result is committed, and a test compares it with the sources.
It needs Debian's clang-19, lld-19 and wasi-libc.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

PACKAGE = Path(__file__).resolve().parents[1] / "hybrid_tts"
# A side module of Pyodide, whose C library it calls. Only the headers are WASI's.
COMPILE = """clang-19 --target=wasm32-unknown-emscripten -isystem /usr/include/wasm32-wasi
    -D__wasi__ -O3 -msimd128 -ffp-contract=off -fno-math-errno -fPIC -fvisibility=default -c"""
LINK = """wasm-ld-19 -shared --experimental-pic --import-memory --export-dynamic --strip-all
    --unresolved-symbols=import-dynamic"""


def main(output: Path) -> None:
    sources = sorted(PACKAGE.glob("speak/kernels/*.c"))
    with TemporaryDirectory() as scratch:
        subprocess.run([*COMPILE.split(), *sources], cwd=scratch, check=True)
        objects = [f"{source.stem}.o" for source in sources]
        subprocess.run([*LINK.split(), *objects, "-o", "kernels.wasm"], cwd=scratch, check=True)
        output.write_bytes(Path(scratch, "kernels.wasm").read_bytes())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else PACKAGE / "talk/engine/kernels.wasm")
