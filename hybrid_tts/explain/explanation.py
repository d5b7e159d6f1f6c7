"""How a text was spoken: its units, joins, costs, F0 and warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_tts.analysis.f0 import F0_STEP_SECONDS, track_f0
from hybrid_tts.bundled import STARTER
from hybrid_tts.errors import TextError
from hybrid_tts.explain.page import render_page
from hybrid_tts.explain.sources import Sources, find_sources
from hybrid_tts.prepare.lexicons import load_lexicon
from hybrid_tts.speak.render.shaping import pitch_shifts
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.speech import Unit
from hybrid_tts.speech import Speech, join_speech
from hybrid_tts.system.processes import shell_word
from hybrid_tts.voice import Voice

FORMAT_VERSION = 1
MAX_CHARACTERS = 1000
MAX_PHONES = 1200  # digits and symbols grow when read out
MAX_SECONDS = 240


@dataclass(frozen=True, eq=False)
class Explanation:
    text: str
    folder: Path
    mode: str
    overrides: tuple[str, ...]
    speech: Speech
    predicted_f0: np.ndarray  # (T,) Hz every 5 ms of the output; 0 where unvoiced
    realised_f0: np.ndarray  # likewise
    thresholds: Mapping[str, float]
    sources: Sources
    messages: tuple[Unit, ...]  # played whole, and so not among the speech's units

    def to_dict(self) -> dict[str, Any]:
        """All but the audio and its spectrogram, as JSON-ready data."""
        speech = self.speech
        return {
            "format_version": FORMAT_VERSION,
            "text": self.text,
            "voice": self.folder.name,
            "mode": self.mode,
            "overrides": list(self.overrides),
            "sample_rate": speech.sample_rate,
            "duration": speech.duration,
            "warnings": list(speech.warnings),
            "whiskers": dict(self.thresholds),
            "words": [{**asdict(w), "phones": list(map(asdict, w.phones))} for w in speech.words],
            "joins": [unit.start for unit in speech.units if unit.joined],
            "units": list(map(self._describe, speech.units)),
            "messages": [
                {"id": unit.recording, "start": unit.start, "end": unit.end}
                for unit in self.messages
            ],
            "f0": {
                "step": F0_STEP_SECONDS,
                "predicted": _hertz(self.predicted_f0),
                "realised": _hertz(self.realised_f0),
            },
        }

    def to_html(self) -> str:
        """One page that needs no other file and no network. It may be passed on, so it does not
        say where the voice is kept."""
        shown = self if self.folder == STARTER else replace(self, folder=_short(self.folder))
        return render_page(shown.to_dict(), self.speech, self.sources)

    def _describe(self, unit: Unit) -> dict[str, Any]:
        heard = [w for w in self.speech.words if w.start < unit.end and w.end > unit.start]
        phones = [p for w in heard for p in w.phones if p.start < unit.end and p.end > unit.start]
        return {
            **asdict(unit),
            "sentence": self.sources.sentences.get(unit.recording),
            "words": [word.text for word in heard],
            "phones": [phone.phone for phone in phones],
            "outliers": [n for n, c in unit.costs.items() if c > self.thresholds.get(n, np.inf)],
            "exclude": exclude_command(unit, None if self.folder == STARTER else self.folder),
        }


def _short(folder: Path) -> Path:
    """As in "voices/mine", if that is how it is reached from here, and otherwise its name."""
    is_near = folder.is_absolute() and Path.cwd() in folder.parents[:2]
    is_private = Path.cwd() in Path.home().parents  # the path would hold the user's name
    return folder.relative_to(Path.cwd()) if is_near and not is_private else Path(folder.name)


def exclude_command(unit: Unit, folder: Path | None) -> str:
    """The line for a shell that rules `unit` out of the voice in `folder`."""
    voice = ["--voice", str(folder)] if folder else []
    end_of_options = ["--"] if unit.recording.startswith("-") else []
    span = [f"{seconds:z.4f}" for seconds in (unit.source_start, unit.source_end)]
    words = ["hybrid-tts", "exclude", *voice, *end_of_options, unit.recording, *span]
    return " ".join(map(shell_word, words))


def _hertz(track: np.ndarray) -> list[float | None]:
    return [round(value, 1) or None for value in track.tolist()]


def _output_times(targets: Targets, sentence: Speech) -> np.ndarray:
    """Each target's time (N,) in the output, which drifts as units keep their own periods."""
    assert targets.utterance is not None and targets.state_ends is not None
    ends = targets.state_ends[:, -1]
    wanted, heard, row = [0.0], [sentence.start], 0
    for word, timing in zip(targets.utterance.words, sentence.words, strict=True):
        wanted.extend(ends[row : row + len(word.phones) + 1])
        heard.extend([timing.start, *(phone.end for phone in timing.phones)])
        row += len(word.phones) + word.pause
    return np.interp(
        targets.times, [*wanted, ends[-1]], [*heard, sentence.start + sentence.duration]
    )


def _predicted_f0(sentences: Sequence[tuple[Targets, np.ndarray]], steps: int) -> np.ndarray:
    times, track = np.arange(steps) * F0_STEP_SECONDS, np.zeros(steps)
    for targets, heard in sentences:
        voiced = np.interp(times, heard, targets.streams.voiced, left=0, right=0) > 0.5
        log_f0 = targets.streams.log_f0
        if targets.shaping:
            log_f0 = log_f0 + pitch_shifts(targets.shaping, np.arange(len(targets)), log_f0)
        track[voiced] = np.exp(np.interp(times[voiced], heard, log_f0))
    return track


def explain(
    voice: Voice,
    text: str,
    mode: str | None = None,
    overrides: Sequence[str] = (),
    **options: Any,
) -> Explanation:
    """Speak `text` as `voice.synthesize` does, and keep its targets and costs. Thread-safe."""
    remedy = "for an explanation; give a few sentences at a time"
    if len(text) > MAX_CHARACTERS:
        raise TextError(
            f"the text has {len(text)} characters, past the limit of {MAX_CHARACTERS} {remedy}"
        )
    inventory, rate = voice.inventory, voice.sample_rate
    pieces: list[Speech] = []
    timed_targets, phones = [], 0
    if options.get("lexicon") is not None:  # read apart, since its warnings name its path
        options["lexicon"] = load_lexicon(options["lexicon"], voice.language)
    narration = voice.narrate(text, mode, overrides=overrides, **options)
    for _, group in groupby(narration, lambda pair: id(pair[0])):
        pairs = list(group)
        pieces.append(sentence := join_speech([chunk for _, chunk in pairs]))
        if targets := pairs[0][0]:
            timed_targets.append((targets, _output_times(targets, sentence)))
        phones += sum(len(word.phones) for word in sentence.words)
        if phones > MAX_PHONES or sentence.start + sentence.duration > MAX_SECONDS:
            raise TextError(
                f"the speech is past the limit of {MAX_PHONES} phones or {MAX_SECONDS} "
                f"seconds {remedy}"
            )
    speech, speaker = join_speech(pieces), inventory.manifest.speaker
    messages = tuple(unit for unit in speech.units if not unit.frames)
    speech = replace(speech, units=tuple(unit for unit in speech.units if unit.frames))
    realised = track_f0(speech.audio, rate, floor=speaker.f0_floor, ceiling=speaker.f0_ceiling)
    return Explanation(
        text,
        inventory.path,
        voice.mode(mode, overrides).name,
        tuple(overrides),
        speech,
        _predicted_f0(timed_targets, len(realised)),
        realised,
        voice.engine(mode, overrides).outlier_thresholds if speech.units else {},
        find_sources(inventory, speech.units),
        messages,
    )
