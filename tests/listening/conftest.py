import json
import socket
import threading

import numpy as np
import pytest
import soundfile
from fastapi.testclient import TestClient

from hybrid_tts.listening.app import make_app
from hybrid_tts.listening.creation import create_study
from hybrid_tts.listening.sources import read_sources
from hybrid_tts.web.running import http_server

TEXTS = {"s1": "The red fox ran.", "s2": "A <b>bold</b> cat sat.", "s3": "=Two dogs dug holes."}
# The rate, the amplitude, and the seconds of silence before the tone.
SYSTEMS = {"natural": (22050, 0.5, 0.5), "alpha": (16000, 0.05, 0.0), "beta": (16000, 0.2, 0.1)}


def explanation(text, duration):
    """Four words of three phones. Phone 5 has a join outlier, and phone 10 a target outlier."""
    phones = [{"phone": "AH", "start": n * 0.02, "end": (n + 1) * 0.02} for n in range(12)]
    return {
        "format_version": 1,
        "duration": duration,
        "whiskers": {"join": 1.0, "target": 1.0},
        "words": [{"text": w, "phones": phones[3 * n :][:3]} for n, w in enumerate(text.split())],
        "units": [
            {"start": 0.11, "end": 0.17, "outliers": ["join"]},
            {"start": 0.19, "end": 0.23, "outliers": ["target"]},
            {"start": 0.25, "end": 0.30, "outliers": ["target"]},
        ],
    }


@pytest.fixture
def ablation(tmp_path):
    folder = tmp_path / "ablation"
    for pitch, (name, (rate, amplitude, lead)) in enumerate(SYSTEMS.items(), 2):
        (folder / name).mkdir(parents=True)
        tone = amplitude * np.sin(2 * np.pi * 100 * pitch * np.arange(int(0.3 * rate)) / rate)
        samples = np.pad(tone, (int(lead * rate), 0))
        for stem, text in TEXTS.items():
            with soundfile.SoundFile(folder / name / f"{stem}.wav", "w", rate, 1) as file:
                file.title = name
                file.write(samples)
            data = explanation(text, len(samples) / rate)
            (folder / name / f"{stem}.json").write_text(json.dumps(data))
    conditions = {
        "format_version": 1,
        "sentences": [{"id": stem, "text": text} for stem, text in TEXTS.items()],
        "conditions": [
            {"name": name, "speech": "natural" if name == "natural" else "tts", "audio": name}
            for name in SYSTEMS
        ],
    }
    (folder / "conditions.json").write_text(json.dumps(conditions))
    return folder


@pytest.fixture
def make_test(ablation, tmp_path):
    def make_test(kind, only=(), first=None, practice=0):
        stimuli = read_sources([ablation], only=only, first=first)
        create_study(kind, stimuli, tmp_path / kind, practice=practice)
        return tmp_path / kind

    return make_test


@pytest.fixture
def connect():
    return lambda folder: TestClient(make_app(folder))


@pytest.fixture
def serve():
    """Serve a test on a free loopback port, and give its address."""
    running = []

    def serve(folder):
        bound = socket.create_server(("127.0.0.1", 0))
        server = http_server(make_app(folder))
        thread = threading.Thread(target=server.run, args=([bound],), daemon=True)
        running.append((server, thread))
        thread.start()
        return f"http://127.0.0.1:{bound.getsockname()[1]}/"

    yield serve
    for server, thread in running:
        server.should_exit = True
        thread.join()
