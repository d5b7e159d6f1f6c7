"""What `check` found, as JSON and as text."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from statistics import median
from typing import Any

from hybrid_tts.build.check.advice import HUM_DB, advise, has_echo
from hybrid_tts.build.check.coverage import RARE, Coverage
from hybrid_tts.build.check.faults import FAULTS
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.problems import printable, problem_lines
from hybrid_tts.build.rooms import DRY_DECAY_DB
from hybrid_tts.build.survey import Sound

_MAX_NAMED = 12
_ROOM_MEASURES = ("hum_db", "decay_db", "bandwidth_hz")


@dataclass(frozen=True)
class Checked:
    """One paired recording. What could not be measured is None."""

    id: str
    text: str
    path: str
    usable: bool
    seconds: float | None = None
    sample_rate: int | None = None
    level_db: float | None = None
    snr_db: float | None = None
    clipped: float | None = None
    hum_db: float | None = None
    decay_db: float | None = None
    bandwidth_hz: float | None = None
    edge_db: float | None = None
    brightness_db: float | None = None
    fit: float | None = None
    faults: tuple[str, ...] = ()


@dataclass(frozen=True)
class CheckReport:
    utterances: tuple[Checked, ...]
    problems: tuple[Problem, ...]  # what a build leaves out
    coverage: Coverage  # of the usable recordings
    matching: str  # "checked", "suspect" or "not checked"
    matching_note: str
    sound: Sound | None  # the median of the speaker's recordings that could be read
    speakers: str  # "one", "several", "undecided" or "not checked"
    speakers_note: str
    cleaned: tuple[str, ...] = ()  # the ids in which a build reduces echo and noise

    def _totals(self) -> dict[str, Any]:
        usable = [item for item in self.utterances if item.usable]
        ratios = {item.id: item.snr_db for item in usable if item.snr_db is not None}
        seconds = round(sum(item.seconds or 0.0 for item in usable), 2)
        faulty = {name: [item.id for item in usable if name in item.faults] for name in FAULTS}
        clipped = faulty["clipped"]
        advice = []
        if self.sound:
            # Another person's takes need no mending.
            others = {each.id for each in self.problems if each.kind == "other_speaker"}
            own = sum(item.id not in others for item in self.utterances)
            shares = (1 - len(usable) / max(own, 1), len(clipped) / max(len(usable), 1))
            advice = advise(self.sound, seconds / 60, *shares, len(self.coverage.missing_phones))
        if self.matching == "suspect":
            advice.insert(0, "Match each transcript to its own recording.")
        if self.speakers == "undecided":
            advice.insert(
                0, "Say whose voice is wanted, with --speaker CLIP. A build stops without."
            )
        return {
            "recordings": len(self.utterances),
            "seconds": round(sum(item.seconds or 0.0 for item in self.utterances), 2),
            "usable_recordings": len(usable),
            "usable_seconds": seconds,
            "snr_db": round(median(ratios.values()), 1) if ratios else None,
            **faulty,
            **{name: getattr(self.sound, name, None) for name in _ROOM_MEASURES},
            "cleaned": list(self.cleaned),
            "advice": advice,
            "matching": self.matching,
            "matching_note": self.matching_note,
            "speakers": self.speakers,
            "speakers_note": self.speakers_note,
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "summary": self._totals() | asdict(self.coverage),
            "utterances": [asdict(item) for item in self.utterances],
            "problems": [asdict(problem) for problem in self.problems],
        }

    def summary(self, verbose: bool = False) -> str:
        totals, coverage = self._totals(), self.coverage
        present = len(coverage.phones) - len(coverage.missing_phones)
        some = partial(_some, limit=None if verbose else _MAX_NAMED)
        usable_minutes = totals["usable_seconds"] / 60
        rows = {
            "Recordings": f"{totals['recordings']} ({totals['seconds'] / 60:.1f} minutes)",
            "Usable": f"{totals['usable_recordings']} ({usable_minutes:.1f} minutes)",
            "Phones": f"{present} of {len(coverage.phones)}",
            "  missing": some(coverage.missing_phones),
            f"  under {RARE} times": some(coverage.rare_phones),
            "Diphones": f"{coverage.diphones} of {coverage.possible_diphones} conceivable",
            "Unknown words": some(list(coverage.unknown_words)),
            "Clipped": some(totals["clipped"]),
            "Noisy": some(totals["noisy"]),
            "Quiet": some(totals["quiet"]),
            "Cut off": some(totals["cut_off"]),
            "Speech to noise": "unknown" if totals["snr_db"] is None else f"{totals['snr_db']} dB",
            **(_room_rows(self.sound) if self.sound else {}),
            "Will be cleaned": f"echo and noise in {some(self.cleaned)}"
            if self.cleaned
            else "none",
            "Speakers": ": ".join(filter(None, (self.speakers, self.speakers_note))),
            "Matching": ": ".join(filter(None, (self.matching, self.matching_note))),
            "Left out": str(len(self.problems) or "none"),
        }
        lines = [f"{name:<17}{value}" for name, value in rows.items()]
        lines = [*map(printable, lines), *problem_lines(self.problems, verbose)]
        if totals["advice"]:
            lines += ["", "What would improve the voice, most first:"]
            lines += [f"  {number}. {text}" for number, text in enumerate(totals["advice"], 1)]
        return "\n".join(lines)


def _room_rows(sound: Sound) -> dict[str, str]:
    echo = "strong" if has_echo(sound) else "some" if sound.decay_db < DRY_DECAY_DB else "little"
    return {
        "Hum": f"{sound.hum_db:.0f} dB under the speech" if sound.hum_db < HUM_DB else "none",
        "Echo": f"{echo} (sound falls {sound.decay_db:.0f} dB in 80 ms)",
        "Bandwidth": f"{sound.bandwidth_hz / 1000:.1f} kHz",
    }


def _some(names: Sequence[str], limit: int | None) -> str:
    shown = names[:limit]
    more = f" and {len(names) - len(shown)} more" if len(shown) < len(names) else ""
    return ", ".join(shown) + more or "none"
