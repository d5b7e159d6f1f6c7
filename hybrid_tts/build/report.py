"""What a build tells its caller."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.problems import problem_lines
from hybrid_tts.build.training.distortion import MEASURES
from hybrid_tts.build.training.record import Training, write_record


@dataclass(frozen=True)
class BuildReport:
    path: Path
    recordings: int
    minutes: float
    left_out: tuple[Problem, ...]  # each with an `id` and a `reason`
    distortion: Mapping[str, Mapping[str, float]]  # by "training" and "validation"
    stage_seconds: Mapping[str, float]
    untranscribed_minutes: float = 0.0  # a part of `minutes`
    training: Mapping[str, Training] = field(default_factory=dict, repr=False)  # by network
    messages: int = 0  # in the voice's bank
    cleaned: tuple[str, ...] = ()  # the ids of the recordings whose echo and noise were reduced
    speaker_note: str = ""  # who was kept, if several people were heard
    advice: str = ""  # how these recordings could give a better voice

    def save_training(self, folder: str | PathLike[str]) -> None:
        """Write losses.csv, losses.svg, and the checkpoints that `model.start` takes.

        A voice with no transcripts has no networks, and nothing is written.
        """
        if self.training:
            write_record(self.training, Path(folder))

    def summary(self, verbose: bool = False) -> str:
        """`verbose` adds each stage's time, and lists everything that was left out."""
        lines = [
            f"Built {self.path} from {self.recordings} recordings ({self.minutes:.1f} minutes) "
            f"in {sum(self.stage_seconds.values()):.0f} s."
        ]
        if verbose:
            lines += [
                ", ".join(f"{name} {time:.0f} s" for name, time in self.stage_seconds.items())
            ]
        if self.untranscribed_minutes:
            lines += [f"{self.untranscribed_minutes:.1f} of those minutes have no transcript."]
        if self.cleaned:
            lines += [
                f"Echo and noise were reduced in {len(self.cleaned)} of the recordings; your files "
                "are unchanged. --set analysis.clean=false leaves them in."
            ]
        if self.messages:
            lines += [f"It holds {self.messages} banked message{'s' * (self.messages > 1)}."]
        lines += filter(None, (self.speaker_note, self.advice))
        if self.left_out:
            lines += ["", f"Left out ({len(self.left_out)}):"]
            lines += problem_lines(self.left_out, verbose)
        if self.distortion:
            lines += ["", f"{'Distortion':28}" + "".join(f"{part:>12}" for part in self.distortion)]
            lines += [
                f"{title:28}" + "".join(f"{part[key]:12.2f}" for part in self.distortion.values())
                for key, title in MEASURES.items()
            ]
        return "\n".join(lines)
