"""One engine, loaded, speaking the lines of standard input. Prints its timings as JSON.

Each engine runs in a process of its own, so that no idle thread pool counts against another.
"""

import ctypes
import ctypes.util
import json
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence

import psutil

Speak = Callable[[str], Iterator[float]]  # yields the seconds of speech in each chunk
WARM_UP = "This sentence only warms things up."
FESTIVAL_VOICE = "(voice_cmu_us_slt_arctic_hts)"


def _hybrid(folder: str) -> Speak:
    from hybrid_tts import Voice

    voice = Voice.load(folder)
    return lambda text: (chunk.duration for chunk in voice.stream(text))


def _piper(model: str) -> Speak:
    import onnxruntime
    from piper import PiperVoice

    voice = PiperVoice.load(model)
    if os.environ.get("OMP_NUM_THREADS") == "1":  # ONNX Runtime does not read it
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        voice.session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
    return lambda text: (len(c.audio_float_array) / c.sample_rate for c in voice.synthesize(text))


def _festival(_: str) -> Speak:
    pipe = subprocess.PIPE
    festival = subprocess.Popen(["festival", "--pipe"], stdin=pipe, stdout=pipe, text=True)

    def ask(expression: str) -> str:
        assert festival.stdin and festival.stdout
        # The second form answers even where the first fails.
        print(expression, '(format t "\\n") (fflush nil)', file=festival.stdin, flush=True)
        return festival.stdout.readline()

    if "slt" not in ask(f'(format t "%l" {FESTIVAL_VOICE})'):
        sys.exit("Festival has no slt HTS voice")

    def speak(text: str) -> Iterator[float]:
        quoted = json.dumps(text, ensure_ascii=False)
        answer = ask(f'(format t "%l" (wave.info (utt.wave (SynthText {quoted}))))')
        wave = dict(re.findall(r"\((\w+) ([^()\s]+)\)", answer))
        yield float(wave["num_samples"]) / float(wave["sample_rate"])

    return speak


class _FliteWave(ctypes.Structure):
    _fields_ = (("type", ctypes.c_char_p), ("rate", ctypes.c_int), ("samples", ctypes.c_int))


def _flite(_: str) -> Speak:
    paths = [ctypes.util.find_library(name) for name in ("flite", "flite_cmu_us_slt")]
    if not all(paths):
        sys.exit("Flite's shared libraries were not found")
    flite, slt = (ctypes.CDLL(path, ctypes.RTLD_GLOBAL) for path in paths)
    flite.flite_init()
    slt.register_cmu_us_slt.restype = ctypes.c_void_p
    flite.flite_text_to_wave.restype = ctypes.POINTER(_FliteWave)
    voice = ctypes.c_void_p(slt.register_cmu_us_slt(None))

    def speak(text: str) -> Iterator[float]:
        wave = flite.flite_text_to_wave(text.encode(), voice)
        seconds = wave.contents.samples / wave.contents.rate
        flite.delete_wave(wave)
        yield seconds

    return speak


def _cpu_seconds() -> float:
    children = psutil.Process().children()
    return time.process_time() + sum(sum(child.cpu_times()[:2]) for child in children)


def time_speaking(speak: Speak, sentences: Sequence[str]) -> dict[str, float]:
    """Each is spoken once, since a repeat would find its words and units in the caches."""
    sum(speak(WARM_UP))
    speech, waits, cpu = 0.0, [], _cpu_seconds()
    for sentence in sentences:
        start = time.perf_counter()
        chunks = speak(sentence)
        speech += next(seconds for seconds in chunks if seconds)
        waits.append(time.perf_counter() - start)
        speech += sum(chunks)
    throughput = speech / (_cpu_seconds() - cpu)
    return {"throughput": throughput, "first_audio": 1000 * statistics.median(waits)}


if __name__ == "__main__":
    load = {"hybrid": _hybrid, "piper": _piper, "festival": _festival, "flite": _flite}[sys.argv[1]]
    print(json.dumps(time_speaking(load(sys.argv[2]), sys.stdin.read().splitlines())))
