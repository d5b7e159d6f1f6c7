"""Corpora of synthetic speech by Kokoro (Apache 2.0). Needs `languages` and huggingface_hub."""

import json
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import onnxruntime
import soundfile
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray

from hybrid_tts.settings.schema import cache_key
from hybrid_tts.system.files import make_folder, replacing
from hybrid_tts.text.espeak.library import phonemes

MODEL_REPOSITORY = "onnx-community/Kokoro-82M-v1.0-ONNX"
SAMPLE_RATE, STYLE_SIZE = 24_000, 256
GAIN = 0.7  # its peaks pass full scale
NOISE_DBFS = -75.0  # digital silence has no log spectrum
AUDIBLE, MARGIN_SECONDS = 0.002, 0.12
# By the first letter of a voice's name. Its Japanese and Mandarin need front ends that we lack.
LANGUAGES = {"a": "en-us", "b": "en-gb", "e": "es", "f": "fr", "h": "hi", "i": "it", "p": "pt-br"}
# Kokoro's letters for the phones that eSpeak NG writes with two.
LETTERS = {
    "aɪ": "I", "aʊ": "W", "eɪ": "A", "oʊ": "O", "əʊ": "Q", "ɔɪ": "Y",
    "dz": "ʣ", "dʒ": "ʤ", "ts": "ʦ", "tʃ": "ʧ",
}  # fmt: skip
AMERICAN = {"ɜːɹ": "ɜɹ", "ɜː": "ɜɹ", "ɚ": "əɹ", "ː": "", "o": "ɔ", "ɾ": "T", "ʔ": "t"}
CLAUSE = re.compile(r"([^,.?!:;]+)([,.?!:;]?)")


def to_ipa(text: str, language: str) -> str:
    """As Kokoro was trained to read it, with the punctuation."""
    clauses = []
    for clause, mark in CLAUSE.findall(text.replace("।", ".")):
        words = phonemes(clause, language)
        for pair, letter in LETTERS.items():
            words = [[phone.replace(pair, letter) for phone in word] for word in words]
        clauses.append(" ".join(map("".join, words)) + mark)
    ipa = unicodedata.normalize("NFD", " ".join(clauses))
    for written, read in AMERICAN.items() if language == "en-us" else ():
        ipa = ipa.replace(written, read)
    return ipa


class Kokoro:
    def __init__(self, threads: int) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = threads
        model = hf_hub_download(MODEL_REPOSITORY, "onnx/model.onnx")
        self._session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        tokeniser = Path(hf_hub_download(MODEL_REPOSITORY, "tokenizer.json"))
        self._tokens = json.loads(tokeniser.read_bytes())["model"]["vocab"]

    def speak(self, ipa: str, styles: NDArray[np.float32], speed: float) -> NDArray[np.float32]:
        """(samples,) at SAMPLE_RATE. `styles` (510, 256) has a row for each count of tokens."""
        tokens = [self._tokens[letter] for letter in ipa if letter in self._tokens]
        inputs = {
            "input_ids": np.array([[0, *tokens, 0]], np.int64),
            "style": styles[None, len(tokens)],
            "speed": np.array([speed], np.float32),
        }
        return np.asarray(self._session.run(None, inputs)[0], np.float32).ravel()


def _as_take(speech: NDArray[np.float32], seed: int) -> NDArray[np.float64]:
    """(samples,) with short margins, over faint noise."""
    audible, margin = np.flatnonzero(np.abs(speech) > AUDIBLE), round(MARGIN_SECONDS * SAMPLE_RATE)
    speech = np.pad(speech, margin)[audible[0] : audible[-1] + 2 * margin]
    return GAIN * speech + np.random.default_rng(seed).normal(
        0, 10 ** (NOISE_DBFS / 20), len(speech)
    )


def render_corpus(
    kokoro: Kokoro,
    voice: Path,
    texts: Iterable[str],
    folder: Path,
    seconds: float,
    speed: float = 1,
) -> None:
    """Speak `texts` until they last `seconds`, in the LJ Speech layout. Finished takes are kept."""
    styles, rows = np.fromfile(voice, "<f4").reshape(-1, STYLE_SIZE), []
    make_folder(folder / "wavs")
    for number, text in enumerate(texts):
        path = folder / "wavs" / f"{number:03}-{cache_key(text, voice.name, speed)[:6]}.flac"
        if not path.exists():
            speech = kokoro.speak(to_ipa(text, LANGUAGES[voice.name[0]]), styles, speed)
            with replacing(path) as draft:
                soundfile.write(draft, _as_take(speech, number), SAMPLE_RATE, subtype="PCM_16")
        rows.append(f"{path.stem}|{text}\n")
        if (seconds := seconds - soundfile.info(path).duration) <= 0:
            break
    with replacing(folder / "metadata.csv") as draft:
        draft.write_text("".join(rows), encoding="utf-8", newline="\n")
