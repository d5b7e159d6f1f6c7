"""Render the starter voice's synthetic recordings with Kokoro.

    python recipes/render_starter.py VOICES OUT_DIR

VOICES is a folder of Kokoro's voices, such as `voices/` in the npm package kokoro-js.
Run it again to resume.
"""

import argparse
from pathlib import Path

from kokoro_speech import Kokoro, render_corpus

from hybrid_tts.text.scripts import shipped_script

VOICE, MINUTES = "af_heart.bin", 10
SPEED = 0.92  # a little slower than its own pace, which gives clearer units


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("voices", type=Path)
    parser.add_argument("out_dir", type=Path, help="the corpus folder to write")
    parser.add_argument("--script", type=Path, default=shipped_script("en"), help="other text")
    parser.add_argument("--minutes", type=float, default=MINUTES)
    parser.add_argument("--threads", type=int, default=0, help="CPU threads (default: all cores)")
    arguments = parser.parse_args()
    if not (voice := arguments.voices / VOICE).is_file():
        raise SystemExit(f"{arguments.voices} holds no {VOICE}")
    # A recorded sentence comes back as it is, and Kokoro's exclamations and questions are flat.
    lines = arguments.script.read_text("utf-8").splitlines()
    statements = [line for line in lines if line.endswith(".")]
    kokoro = Kokoro(arguments.threads)
    render_corpus(kokoro, voice, statements, arguments.out_dir, 60 * arguments.minutes, SPEED)


if __name__ == "__main__":
    main()
