"""What is known of each take: its length and day, and what seems wrong with it."""

import json
import logging
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

from hybrid_tts.audio.files import audio_info
from hybrid_tts.build.check.advice import advise
from hybrid_tts.build.check.faults import FAULTS, sound_change, sound_faults
from hybrid_tts.build.check.reading import MISREAD, is_misread
from hybrid_tts.build.corpus.types import Problem, Recording
from hybrid_tts.build.rooms import spoilt
from hybrid_tts.build.survey import Sound, measure_recording, sound_of
from hybrid_tts.errors import AudioError, HybridTTSError
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.system.files import replacing
from hybrid_tts.text.frontend import FrontEnd

CHECK_VERSION = 2  # raise it when a Sound would be measured otherwise
CLEANED = (
    "A build will reduce the echo and noise in takes like this, but a voice is better without them."
)
SILENT = "It is silent. Check that the right microphone is chosen, and that it is not muted."
WARNINGS = FAULTS | {"misread": MISREAD, "silent": SILENT}
_LATEST = 10  # of today's takes, so that the warning ends once the cause is mended

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TakeCheck:
    seconds: float
    day: str
    sound: Sound | None = None
    faults: tuple[str, ...] = ()  # keys of WARNINGS


def _measure(path: Path) -> Sound | None:
    measures = measure_recording(path)
    return None if isinstance(measures, Problem) else sound_of(measures)


def room_advice(path: Path) -> list[str]:
    """For a trial recording of some silence and a sentence."""
    if isinstance(measures := measure_recording(path), Problem):
        return [SILENT]
    sound = sound_of(measures)
    level = [FAULTS[name] for name in sound_faults(sound) if name in ("clipped", "quiet")]
    is_spoilt = spoilt([sound.decay_db], [float(measures["floor_db"])])[0]
    return level + advise(sound, float("inf"), 0, 0, 0) + ([CLEANED] if is_spoilt else [])


class Checks:
    """Kept in `folder`, and made again when lost."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._known: dict[Recording, TakeCheck] = {}

    def _path(self, take: Recording) -> Path:
        return self._folder / f"{cache_key(CHECK_VERSION, take.id, take.text)}.json"

    def known(self, take: Recording) -> TakeCheck:
        """Without measuring: a take that was never checked has no `sound`."""
        if take not in self._known:
            try:
                stored = json.loads(self._path(take).read_bytes())
                sound, faults = stored["sound"] and Sound(**stored["sound"]), stored["faults"]
                faults = tuple(name for name in faults if name in WARNINGS)
                self._known[take] = TakeCheck(stored["seconds"], stored["day"], sound, faults)
            except (OSError, ValueError, LookupError, TypeError):
                self._known[take] = TakeCheck(0, "")
                with suppress(AudioError, OSError):
                    day = date.fromtimestamp(take.path.stat().st_mtime).isoformat()
                    self._known[take] = TakeCheck(audio_info(take.path)[0], day)
        return self._known[take]

    def check(self, take: Recording, front_end: FrontEnd) -> TakeCheck:
        known, sound = self.known(take), _measure(take.path)
        faults = sound_faults(sound) if sound else ["silent"]
        utterance = front_end.transcript(take.text)
        if sound and is_misread(take.path, utterance, front_end.language.phone_set([utterance])):
            faults.append("misread")
        result = self._known[take] = TakeCheck(known.seconds, known.day, sound, tuple(faults))
        try:
            with replacing(self._path(take)) as draft:
                draft.write_text(json.dumps(asdict(result)), "utf-8", newline="\n")
        except HybridTTSError as error:  # the take itself is safe
            log.warning("%s", error)
        return result

    def change_today(self, takes: list[Recording]) -> str:
        """A warning if today's takes do not sound like those of earlier days."""
        today, checks = date.today().isoformat(), list(map(self.known, takes))
        earlier = [each.sound for each in checks if each.sound and each.day < today]
        later = [each.sound for each in checks if each.sound and each.day == today]
        if change := sound_change(earlier, later[-_LATEST:]):
            return (
                f"Today's takes sound {change} than those of earlier days. "
                "Use the same room, microphone, distance and level as before."
            )
        return ""
