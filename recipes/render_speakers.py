"""Render synthetic speakers for the base with Kokoro, each as a corpus in the LJ Speech layout.

    python recipes/render_speakers.py VOICES OUT_DIR

VOICES is a folder of Kokoro's voices, such as `voices/` in the npm package kokoro-js. Each speaker
goes to OUT_DIR/LANGUAGE/NAME. Needs the `languages` extra and huggingface_hub.
Run it again to resume, or with more --seconds to add to each.
"""

import argparse
import logging
import random
from collections.abc import Iterator
from pathlib import Path

from kokoro_speech import LANGUAGES, Kokoro, render_corpus

from hybrid_tts.system.progress import track
from hybrid_tts.text.scripts import shipped_script

CONVERSATION = Path(__file__).with_name("conversation.txt")
WHISPERING = ("af_nicole",)


def texts(language: str, speaker: str) -> Iterator[str]:
    """Lines of conversation and of the script by turns, two to a take, in this speaker's order."""
    rows = [line.split("|") for line in CONVERSATION.read_text("utf-8").splitlines()[1:]]
    spoken = [line for code, line in rows if language.startswith(code)]
    script, chance = shipped_script(language), random.Random(speaker)
    read = script.read_text("utf-8").splitlines() if script else spoken
    while True:
        yield " ".join(chance.sample([chance.choice(spoken), chance.choice(read)], 2))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("voices", type=Path)
    parser.add_argument("out_dir", type=Path)
    parser.add_argument("--seconds", type=float, default=60, help="of each speaker")
    parser.add_argument("--threads", type=int, default=0, help="CPU threads (default: all cores)")
    arguments = parser.parse_args()
    voices = sorted(arguments.voices.glob("*.bin"))
    voices = [path for path in voices if path.name[0] in LANGUAGES and path.stem not in WHISPERING]
    if not voices:
        raise SystemExit(f"{arguments.voices} holds none of Kokoro's voices, such as af_heart.bin")
    logging.basicConfig(format="%(message)s")
    logging.getLogger("hybrid_tts").setLevel(logging.INFO)
    kokoro = Kokoro(arguments.threads)
    for voice in track(voices, f"Rendering {len(voices)} speakers"):
        language = LANGUAGES[voice.name[0]]
        folder = arguments.out_dir / language / voice.stem
        render_corpus(kokoro, voice, texts(language, voice.stem), folder, arguments.seconds)


if __name__ == "__main__":
    main()
