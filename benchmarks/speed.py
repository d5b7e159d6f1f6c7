"""Measure speed and size beside Piper, Festival HTS and Flite."""

import argparse
import statistics
import sys
import tempfile
import textwrap
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path

from benchmarks import report
from benchmarks.engines import (
    TITLES,
    Engine,
    find_engine,
    measure_first_use,
    measure_loaded,
    measure_process,
)
from benchmarks.processes import BenchmarkError
from benchmarks.voices import cold_build, corpus_seconds, hours, voice_bytes
from hybrid_tts.bundled import STARTER
from hybrid_tts.prepare.prepared import PreparedInventory

PARTS = ("loaded", "process", "first_use", "disk", "build")
ROUNDS = {"loaded": 7, "process": 25}
ROWS = {
    "throughput": "Seconds of speech per CPU second",
    "best_throughput": "The same, with Piper's best thread setting",
    "first_audio": "Wait for first audio, voice loaded, ms",
    "process": "Whole process for one sentence, s",
    "memory": "Peak memory of that process, MB",
    "first_use": "The starter's first sentence, from an empty cache, s",
    "disk": "Voice on disk with its indexes, MB an hour",
    "build_speed": "`build`, times faster than the recordings last",
    "build_memory": "Peak memory of `build`, all processes, MB",
}


Rounds = dict[str, list[float]]  # each measure's value in every round


def speed_table(results: Mapping[str, Rounds]) -> str:
    """Medians. Ratios are taken within each round, since a busy minute slows every engine."""

    def cell(engine: str, key: str) -> str:
        values, piper = results[engine].get(key), results.get("piper", {}).get(key)
        if not values:
            return "–"
        median = report.number(statistics.median(values))
        if not piper or engine == "piper":
            return median
        ratio = statistics.median(own / peer for own, peer in zip(values, piper, strict=True))
        return f"{median} ({report.number(ratio)}×)"

    keys = [key for key in ROWS if any(key in result for result in results.values())]
    rows = [[ROWS[key], *(cell(engine, key) for engine in results)] for key in keys]
    return report.table(["measure", *(TITLES[engine] for engine in results)], rows)


def _measure_engines(
    engines: Sequence[Engine], sentences: Sequence[str], parts: Sequence[str], notes: list[str]
) -> dict[str, Rounds]:
    """In each round, the engines take turns."""
    values: dict[Engine, Rounds] = {engine: {} for engine in engines}
    turns = [part for part, rounds in ROUNDS.items() if part in parts for _ in range(rounds)]
    for part, engine in product(turns, engines):
        if engine not in values:
            continue
        print(f"Measuring {TITLES[engine.name]}", file=sys.stderr)
        try:
            if part == "loaded":
                result = measure_loaded(engine, sentences)
            else:
                result = measure_process(engine, sentences[0])
        except BenchmarkError as error:
            _leave_out(engine.name, error, notes)
            del values[engine]
            continue
        for key, value in result.items():
            values[engine].setdefault(key, []).append(value)
    return {engine.name: found for engine, found in values.items()}


def _leave_out(name: str, error: BenchmarkError, notes: list[str]) -> None:
    if name == "hybrid":
        raise error
    notes.append(f"{TITLES[name]} was not measured: {error}.")


def _measure(options: argparse.Namespace, scratch: Path) -> str:
    sentences = report.read_sentences(options.sentences)
    parts = [part for part in PARTS if part in options.only] or PARTS
    peers = [name for name in TITLES if name in options.only] or list(TITLES)
    ours: Rounds = {}
    results, notes = {"hybrid": ours}, []
    voice = options.voice or STARTER
    if options.corpus and "build" in parts:
        built = options.keep or scratch / "voice"
        seconds, build = corpus_seconds(options.corpus), cold_build(options.corpus, built)
        ours.update(build_speed=[seconds / build.seconds], build_memory=[build.peak_mb])
        voice = options.voice or built
    elif options.keep or "build" in options.only:
        raise BenchmarkError("no build would run; give --corpus, and name build in any --only")
    elif "build" in parts:
        notes.append("`build` was not measured: no `--corpus` was given.")
    inventory = PreparedInventory(voice)
    size = voice_bytes(inventory)  # this also makes any missing table before the timed runs
    if "disk" in parts:
        ours["disk"] = [size / 1e6 / hours(inventory)]
    if {"loaded", "process"} & set(parts):
        engines = []
        for name in dict.fromkeys(["hybrid", *peers]):
            results.setdefault(name, {})
            try:
                engines.append(find_engine(name, voice))
            except BenchmarkError as error:
                _leave_out(name, error, notes)
        for name, result in _measure_engines(engines, sentences, parts, notes).items():
            results[name] |= result
    if "first_use" in parts:
        ours["first_use"] = [measure_first_use(sentences[0])]
    method = (
        f"The voice holds {60 * hours(inventory):.0f} minutes at {inventory.sample_rate} Hz and "
        f"speaks in `{inventory.manifest.mode}`. Each engine starts afresh, warms up on one "
        f"sentence, and speaks {len(sentences)} others once each. Brackets hold ratios "
        "to Piper (en_US-ljspeech-medium); Festival and Flite use slt. Each is run as "
        "installed. Piper's best is the better of that and one thread. They take turns for "
        f"{ROUNDS['loaded']} rounds, or {ROUNDS['process']} for a whole process; figures, and "
        "ratios within a round, are medians. The peers are called a sentence at a time, so "
        "their wait is for the whole sentence. Memory is resident memory."
    )
    method = textwrap.fill(method, 100, break_on_hyphens=False)
    return "\n\n".join([speed_table(results), method, *notes])


def main(arguments: Sequence[str] | None = None) -> int:
    parser = report.common_parser("speed", __doc__)
    add, source = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("--corpus", type=Path, metavar="DIR", help="also time a build from these recordings")
    source("--voice", type=Path, metavar="DIR", help="default: the one built, or else the starter")
    source("--keep", type=Path, metavar="DIR", help="keep the voice built, in this new folder")
    add("--only", nargs="+", default=[], choices=[*PARTS, *TITLES], help="some parts or engines")
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as scratch:
        page = report.FIGURES if options.write else None
        return report.publish("speed", lambda: _measure(options, Path(scratch)), page)


if __name__ == "__main__":
    raise SystemExit(main())
