"""What the commands share: their sentences, and their tables in the docs."""

import argparse
import platform
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

from benchmarks.processes import ROOT, BenchmarkError
from hybrid_tts import HybridTTSError
from hybrid_tts.system.files import replacing
from hybrid_tts.textio.decoding import read_text_file

FIGURES = ROOT / "docs" / "figures.md"
SENTENCES = Path(__file__).with_name("sentences.txt")


def common_parser(name: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"python -m benchmarks.{name}", description=description)
    add = parser.add_argument
    add("--sentences", type=Path, default=SENTENCES, metavar="FILE", help="text or id|text lines")
    add("--write", action="store_true", help="put the table in docs/figures.md")
    return parser


def read_sentences(path: Path) -> list[str]:
    lines = (line.split("|", 1)[-1].strip() for line in read_text_file(path).splitlines())
    if sentences := list(filter(None, lines)):
        return sentences
    raise BenchmarkError(f"{path} is empty; write a sentence on each line")


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = cpuinfo.exists() and re.search(r"model name\s*: (.+)", cpuinfo.read_text())
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count()
    counted = "1 core" if cores == 1 else f"{cores} cores"
    return (
        f"Measured on {counted} of {named[1] if named else platform.machine()}, "
        f"{platform.system()}, Python {platform.python_version()}."
    )


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.5 else f"{value:#.3g}" if value >= 1 else f"{value:.2g}"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def _around(page: Path, name: str) -> tuple[str, str]:
    before, begin, rest = page.read_text("utf-8").partition(f"<!-- {name}:begin -->")
    _, end, after = rest.partition(f"<!-- {name}:end -->")
    if not end:
        raise BenchmarkError(
            f"{page} lacks <!-- {name}:begin --> and <!-- {name}:end -->; add them"
        )
    return before + begin, end + after


def publish(name: str, measure: Callable[[], str], page: Path | None) -> int:
    """Print what `measure` returns, put it between the page's markers, and return an exit code."""
    try:
        if page:
            _around(page, name)  # refused before the slow part
        text = f"{measure()}\n\n{hardware()}"
        print(text)
        if page:
            before, after = _around(page, name)
            with replacing(page) as draft:
                draft.write_text(f"{before}\n{text}\n{after}", "utf-8")
    except (BenchmarkError, HybridTTSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
