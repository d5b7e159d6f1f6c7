import shutil

import numpy as np
import pytest
import soundfile

from hybrid_tts import Voice
from hybrid_tts.build.messages import bank_messages
from tests.cli.conftest import refusal, run  # noqa: F401

RATE = 16000  # of the tiny voice


def sound(seed, seconds=0.4, level=0.1, rate=RATE):
    """Noise that no voice makes, on the 16-bit grid, with no silence to trim."""
    noise = np.random.default_rng(seed).uniform(-level, level, round(seconds * rate))
    return (np.rint(noise * 32768) / 32768).astype(np.float32)


def write_bank(corpus, rows):
    """Each row is (id, text, tone, samples), and perhaps a rate."""
    (corpus / "messages").mkdir(parents=True, exist_ok=True)
    for name, _, _, samples, *rate in rows:
        path = corpus / "messages" / f"{name}.wav"
        soundfile.write(path, np.rint(samples * 32768).astype(np.int16), *rate or [RATE])
    lines = ["id|text|tone", *("|".join(row[:3]) for row in rows)]
    (corpus / "messages.csv").write_text("\n".join(lines) + "\n", "utf-8")


def played(speech):
    return [unit.recording for unit in speech.units if not unit.frames]


def gain_of(heard, original):
    """The one factor between the two, which must be the same sample for sample."""
    assert len(heard) == len(original)
    gain = float(np.abs(heard).sum() / np.abs(original).sum())
    np.testing.assert_allclose(heard, original * gain, atol=1e-6)
    return gain


TEXTS = [
    ("love", "I love you.", ""),
    ("tease", "I love you.", "teasing"),
    ("laugh", "[laughs]", ""),
    ("tears", "[😂]", ""),
    ("heart", "❤️", ""),
    ("sorry", "I'm sorry.", ""),
    ("ask", "Really?", ""),
    ("sure", "Really.", ""),
    ("wow", "Really!", "surprised"),
    ("old", "Good night, Siobhán.", ""),
    ("new", "Good night, Siobhán.", ""),
    ("night", "Good night.", ""),
    ("sleep", "Good night. Sleep well.", ""),
    ("bye", "Good-bye", ""),
    ("cold", "It is -5.", ""),
    ("where", "Nowhere.", ""),
    ("no", "No.", ""),
    ("silly", "Oh you [giggles]", ""),
    ("chinese", "我爱你", ""),
]


@pytest.fixture(scope="package")
def banked(tiny_voice, tmp_path_factory):
    """The tiny voice with a message for each of TEXTS."""
    folder = tmp_path_factory.mktemp("banked")
    shutil.copytree(tiny_voice, folder / "voice")
    write_bank(folder / "corpus", [(*row, sound(seed)) for seed, row in enumerate(TEXTS)])
    bank_messages(folder / "voice", [folder / "corpus"], "en-us")
    return Voice.load(folder / "voice")
