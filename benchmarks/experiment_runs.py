"""The `ablate` runs behind docs/experiments.md, and the corpora and voice that they need."""

import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from benchmarks.processes import ROOT, BenchmarkError, run
from benchmarks.voices import corpus_seconds
from hybrid_tts.evaluation.voices import link_first_minutes
from hybrid_tts.speak.manifest import MANIFEST_NAME

SENTENCES = 60
COOKING_SCRIPT = Path(__file__).with_name("cooking_script.txt")
COOKING_TEST = Path(__file__).with_name("cooking_test.txt")
DOMAIN_MINUTES = 6
_SPOKEN = "--voice VOICE --sentences TEXT"
_BUILT = "--corpus CORPUS --sentences TEXT"
_DOMAIN = f"mode=diphone,small_unit minutes={DOMAIN_MINUTES}"
# A word in capitals is the attribute of Materials that has its name.
RUNS = {
    "seven_conditions": "seven_conditions --voice VOICE --sentences HELD_OUT",
    "matched": f"matched {_SPOKEN}",
    "alpha_small_unit": f"alpha_small_unit {_SPOKEN}",
    "alpha_halfphone": f"alpha_halfphone {_SPOKEN}",
    "unit_size": f"unit_size {_SPOKEN}",
    "candidates": f"candidates {_SPOKEN}",
    "target_join": f"target_join --voice VOICE --unpredictable {SENTENCES}",
    "cost_limits": f"cost_limits {_SPOKEN}",
    "pitch_marker": f"pitch_marker minutes=10 {_BUILT}",
    "pooled_alignment": f"pooled_alignment minutes=10 'align.pool=[OTHER]' {_BUILT}",
    "data_amount": f"data_amount {_BUILT}",
    "general_on_cooking": f"{_DOMAIN} --corpus GENERAL --sentences COOKING_TEXT",
    "cooking_on_cooking": f"{_DOMAIN} --corpus COOKING --sentences COOKING_TEXT",
    "general_on_general": f"{_DOMAIN} --corpus GENERAL --sentences TEXT",
    "cooking_on_general": f"{_DOMAIN} --corpus COOKING --sentences TEXT",
}


class Materials:
    """Each is made in `folder` when a run first needs it, and found there by a later command."""

    cooking_text = COOKING_TEST

    def __init__(
        self, speaker: Path, other_speaker: Path, kokoro: Path, text: Path, folder: Path
    ) -> None:
        self._speaker, self._other_speaker, self._kokoro = speaker, other_speaker, kokoro
        self.text, self.folder = text, folder.absolute()

    @contextmanager
    def _drafting(self, name: str) -> Iterator[Path]:
        draft = self.folder / f"{name}.partial"
        shutil.rmtree(draft, ignore_errors=True)
        yield draft
        draft.rename(self.folder / name)

    @cached_property
    def corpus(self) -> Path:
        """All but the speaker's last recordings, which go to `held_out`."""
        if not (self.folder / "split").exists():
            with self._drafting("split") as draft:
                rest, last = draft / "rest", draft / "last"
                link_first_minutes([self._speaker], corpus_seconds(self._speaker) / 60, rest)
                takes = sorted(path for path in rest.iterdir() if path.suffix != ".txt")
                if len(takes) < 2 * SENTENCES:
                    raise BenchmarkError(f"{self._speaker} has under {2 * SENTENCES} recordings")
                last.mkdir()
                for take in takes[-SENTENCES:]:
                    for path in (take, take.with_suffix(".txt")):
                        path.rename(last / path.name)
        return self.folder / "split" / "rest"

    @property
    def held_out(self) -> Path:
        return self.corpus.with_name("last")

    @cached_property
    def voice(self) -> Path:
        if not (self.folder / "voice" / MANIFEST_NAME).exists():
            run(["hybrid-tts", "build", self.corpus, "-o", self.folder / "voice"])
        return self.folder / "voice"

    @cached_property
    def other(self) -> Path:
        if not (self.folder / "other").exists():
            with self._drafting("other") as draft:
                link_first_minutes([self._other_speaker], 10, draft)
        return self.folder / "other"

    def _rendered(self, name: str, *options: object) -> Path:
        recipe = [sys.executable, ROOT / "recipes" / "render_starter.py", self._kokoro]
        run([*recipe, self.folder / name, "--minutes", DOMAIN_MINUTES, *options])
        return self.folder / name

    @cached_property
    def cooking(self) -> Path:
        return self._rendered("cooking", "--script", COOKING_SCRIPT)

    @cached_property
    def general(self) -> Path:
        return self._rendered("general")


def _filled_in(word: str, materials: Materials) -> str:
    if word.endswith("[OTHER]"):
        return word.replace("OTHER", f"'{materials.other}'")
    return str(getattr(materials, word.lower())) if word.isupper() else word


def ablate(name: str, materials: Materials, *, bfloat16: bool) -> None:
    """Write the run's report in the folder of its name. What is already there is not redone."""
    print(f"Running {name}", file=sys.stderr)
    arguments = [_filled_in(word, materials) for word in shlex.split(RUNS[name])]
    arguments += ["--bfloat16"] if bfloat16 else []
    folder = materials.folder / name
    run(["hybrid-tts", "ablate", *arguments, "--first", SENTENCES, "--out-dir", folder])
