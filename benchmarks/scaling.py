"""Measure how search and building grow with ten times the recordings."""

import argparse
import sys
import tempfile
import textwrap
import time
from collections.abc import Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks import report
from benchmarks.copies import copy_corpus, copy_voice
from benchmarks.voices import cold_build, hours
from hybrid_tts.compose import load_mode
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.speak.engine import make_search
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.text.frontend import FrontEnd

COPIES = 10
MODES = ("small_unit", "small_unit_greedy")
PASSES = 3


def query_times(
    voices: Sequence[PreparedInventory], mode: str, sentences: Sequence[str]
) -> list[float]:
    """Each voice's CPU milliseconds of search per second of speech, for the same targets."""
    print(f"Indexing and searching in {mode}", file=sys.stderr)
    front_end = FrontEnd()
    utterances = [utterance for text in sentences for utterance in front_end.sentences(text)]
    targets = [predicted_targets(voices[0], utterance) for utterance in utterances]
    speech = sum(float(item.times[-1]) for item in targets)
    searches = [make_search(voice, load_mode(mode), natural_targets=False) for voice in voices]
    best = [float("inf")] * len(voices)
    with threadpool_limits(1):
        for _ in range(PASSES):
            for index, search in enumerate(searches):
                start = time.thread_time()
                for item in targets:
                    list(search.select(item))
                best[index] = min(best[index], time.thread_time() - start)
    return [1000 * seconds / speech for seconds in best]


def _measure(options: argparse.Namespace, scratch: Path) -> str:
    sentences = report.read_sentences(options.sentences)
    folders = [options.voice or scratch / "small", scratch / "large"]
    costs = {}
    if options.search_only:
        copy_voice(PreparedInventory(folders[0]), folders[1], COPIES)
        method = "The larger voice has the smaller one's networks."
    else:
        builds = []
        for copies, folder in zip((1, COPIES), folders, strict=True):
            corpus = scratch / f"corpus{copies}"
            copy_corpus(options.corpus, corpus, copies, options.minutes)
            builds.append(cold_build(corpus, folder, options.set))
        costs["`build`, s"] = [build.seconds for build in builds]
        costs["Peak memory of `build`, all processes, MB"] = [build.peak_mb for build in builds]
        changes = "".join(f" `--set {override}`" for override in options.set)
        method = f"Both voices are built from a cold start{' with' if changes else ''}{changes}."
    voices = [PreparedInventory(folder) for folder in folders]
    rows = {
        "Minutes in the voice": [60 * hours(voice) for voice in voices],
        "Frames": [float(len(voice.frames)) for voice in voices],
    }
    for mode in MODES:
        rows[f"`{mode}` search, ms a second of speech"] = query_times(voices, mode, sentences)
    cells = [
        [title, report.number(small), report.number(large), f"{report.number(large / small)}×"]
        for title, (small, large) in (rows | costs).items()
    ]
    method = (
        "The larger voice adds nine copies of each recording, each with its own resampling, gain, "
        f"tilt and noise. {method} Search is the best of {PASSES} passes over {len(sentences)} "
        "sentences, on one thread."
    )
    table = report.table(["measure", "original", "tenfold", "ratio"], cells)
    return f"{table}\n\n{textwrap.fill(method, 100)}"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = report.common_parser("scaling", __doc__)
    add, source = parser.add_argument, parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--corpus", type=Path, metavar="DIR", help="build this, and it tenfold")
    source.add_argument("--voice", type=Path, metavar="DIR", help="the voice for --search-only")
    add("--minutes", type=float, metavar="M", help="use only the corpus's first minutes")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting of both builds")
    add("--search-only", action="store_true", help="copy a built voice tenfold, without training")
    options = parser.parse_args(arguments)
    if options.search_only != bool(options.voice):
        parser.error("--search-only and --voice go together")
    if options.search_only and (options.set or options.minutes is not None):
        parser.error("--minutes and --set shape a build; give them with --corpus")
    if options.minutes is not None and not options.minutes > 0:
        parser.error("--minutes must be above 0")
    with tempfile.TemporaryDirectory() as scratch:
        page = report.FIGURES if options.write else None
        return report.publish("scaling", lambda: _measure(options, Path(scratch)), page)


if __name__ == "__main__":
    raise SystemExit(main())
