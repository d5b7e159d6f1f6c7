"""Load the server on loopback, beside Piper's."""

import argparse
import hashlib
import json
import socket
import subprocess
import sys
import tempfile
import textwrap
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from importlib.util import find_spec
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import psutil

from benchmarks import report
from benchmarks.engines import _piper_model
from benchmarks.processes import BenchmarkError, _environment
from hybrid_tts.bundled import STARTER

HOST = "127.0.0.1"
MAX_SENTENCES = 20  # few, so that requests repeat and their replies can be compared
CLIENTS = 16
FORMATS = ("mp3", "opus", "flac", "wav", "pcm")
PATIENCE_SECONDS = 120
MAX_GROWTH = 1.1

Call = tuple[str, str]  # a route and a JSON body


@dataclass(frozen=True)
class Reply:
    call: Call
    digest: bytes | None  # None for an error
    first_byte: float
    server_mb: float


@dataclass(frozen=True)
class Server:
    port: int
    process: psutil.Process

    def ask(self, call: Call) -> Reply:
        start, digest, wait = time.perf_counter(), None, float("nan")
        connection = HTTPConnection(HOST, self.port, timeout=PATIENCE_SECONDS)
        with closing(connection), suppress(OSError, HTTPException):
            connection.request("POST", *call, {"Content-Type": "application/json"})
            response = connection.getresponse()
            first = response.read(1)
            wait = time.perf_counter() - start
            if (rest := response.read()) and response.status == 200:
                digest = hashlib.sha256(first + rest).digest()
        return Reply(call, digest, wait, self.process.memory_info().rss / 1e6)


@contextmanager
def _running(module: str, *arguments: str) -> Iterator[Server]:
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", module, *arguments, "--host", HOST, "--port", str(port)]
    env = _environment({})
    env.pop("HYBRID_TTS_API_KEY", None)
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(command, stdout=log, stderr=log, env=env) as child,
    ):
        try:
            server, deadline = Server(port, psutil.Process(child.pid)), time.monotonic() + 120
            while not server.ask(("/synthesize", '{"text": "Ready."}')).digest:
                if child.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    cause = log.read().strip().rpartition("\n")[2]
                    raise BenchmarkError(f"{module} did not start: {cause}")
                time.sleep(0.1)
            yield server
        finally:
            child.terminate()


def summary(replies: Sequence[Reply], seconds: float, alone: Sequence[Reply]) -> dict[str, float]:
    """`alone` holds replies made with no other client, which those under load should equal."""
    first = {reply.call: reply.digest for reply in reversed([*alone, *replies])}
    waits = [1000 * reply.first_byte for reply in replies if reply.digest] or [float("nan")]
    quarters = np.array_split([reply.server_mb for reply in replies], 4)
    return {
        "Requests": len(replies),
        "Errors": sum(not reply.digest for reply in replies),
        "Replies unlike the first to the same request": sum(
            reply.digest not in (None, first[reply.call]) for reply in replies
        ),
        "Requests a second": len(replies) / seconds,
        "First byte, one client, median, ms": 1000 * np.median([r.first_byte for r in alone]),
        **{f"First byte, percentile {p}, ms": np.percentile(waits, p) for p in (50, 95, 99)},
        "Memory in the second quarter, MB": np.median(quarters[1]),
        "Memory in the last quarter, MB": np.median(quarters[3]),
    }


def _load(server: Server, calls: Sequence[Call], count: int) -> dict[str, float]:
    alone = [server.ask(call) for call in calls[: min(count, 10)]]
    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        replies = list(clients.map(server.ask, islice(cycle(calls), count)))
    return summary(replies, time.perf_counter() - start, alone)


def faults(result: dict[str, float]) -> list[str]:
    _, errors, unlike, *_, early, late = result.values()
    found = {
        f"{errors} requests failed": errors,
        f"{unlike} replies differed": unlike,
        f"memory grew from {early:.0f} to {late:.0f} MB": late > MAX_GROWTH * early,
    }
    return [fault for fault, is_found in found.items() if is_found]


def _measure(options: argparse.Namespace, problems: list[str]) -> str:
    sentences = report.read_sentences(options.sentences)[:MAX_SENTENCES]
    whole = [("/synthesize", json.dumps({"text": text})) for text in sentences]
    streams = [
        ("/v1/audio/speech", json.dumps({"input": text, "response_format": format}))
        for text in sentences
        for format in FORMATS
    ]
    streamed_count = max(options.requests // 4, 4)
    with _running("hybrid_tts", "serve", "--voice", str(options.voice)) as server:
        results = {
            "hybrid-tts, streamed": _load(server, streams, streamed_count),
            "hybrid-tts, whole WAV": _load(server, whole, options.requests - streamed_count),
        }
    problems += [f"{name}: {fault}" for name, each in results.items() for fault in faults(each)]
    notes = list(problems)
    try:
        if not find_spec("flask"):
            raise BenchmarkError("its server needs Flask; run `pip install flask`")
        with _running("piper.http_server", "-m", _piper_model()) as server:
            results["Piper, whole WAV"] = _load(server, whole, options.piper_requests)
    except BenchmarkError as error:
        notes.append(f"Piper was not measured: {error}.")

    def cell(value: float) -> str:
        return f"{value:,}" if isinstance(value, int) else report.number(value)

    measures = next(iter(results.values()))
    rows = [[name, *(cell(each[name]) for each in results.values())] for name in measures]
    method = (
        f"{CLIENTS} clients on loopback, sharing the server's cores, each send a sentence as soon "
        f"as the last is answered, out of {len(sentences)}. The voice is {options.voice.name}; "
        f"Piper's is en_US-ljspeech-medium. Streamed is `/v1/audio/speech` in {', '.join(FORMATS)} "
        "by turns, and whole WAV is `/synthesize`. The first byte is the body's. Piper gets fewer "
        "requests, being slower, and its replies differ by design, since it samples noise. Memory "
        "is the median resident memory."
    )
    table = report.table(["measure", *results], rows)
    return "\n\n".join([table, textwrap.fill(method, 100), *notes])


def main(arguments: Sequence[str] | None = None) -> int:
    parser = report.common_parser("serving", __doc__)
    add = parser.add_argument
    add("--voice", type=Path, default=STARTER, metavar="DIR", help="default: the starter")
    add("--requests", type=int, default=2000, metavar="N", help="a quarter of them are streamed")
    add("--piper-requests", type=int, default=64, metavar="N")
    options = parser.parse_args(arguments)
    if options.requests < 8 or options.piper_requests < 4:
        parser.error("give at least 8 requests, and 4 for Piper")
    problems: list[str] = []
    page = report.FIGURES if options.write else None
    return report.publish("serving", lambda: _measure(options, problems), page) or bool(problems)


if __name__ == "__main__":
    raise SystemExit(main())
