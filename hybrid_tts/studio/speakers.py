"""Choosing by ear whose voice to build, when the takes hold several people."""

import threading
from typing import Any

import numpy as np

from hybrid_tts.analysis.speaker_encoder import RATE
from hybrid_tts.audio.files import read_audio
from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.build.corpus.types import CHOSEN_SPEAKER
from hybrid_tts.build.people import (
    SAMPLE_SECONDS,
    Person,
    find_people,
    hear_takes,
    sample_of,
    whispered,
)
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import MAX_TAKE_SECONDS, Take, read_take, without_duplicates
from hybrid_tts.build.wanted import hear_clip, in_clip
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import AudioError
from hybrid_tts.studio.folder import StudioFolder
from hybrid_tts.system.files import write_durably
from hybrid_tts.web.messages import RequestError

_EXAMPLES = 3


class Speakers:
    """The choice is kept as a clip, so it holds for later takes, and when its own are removed."""

    def __init__(self, folder: StudioFolder) -> None:
        self._folder, self._clip = folder, folder.root / CHOSEN_SPEAKER
        self._compute = compose_settings(overrides=["compute.jobs=1"]).compute
        self._lock = threading.Lock()

    def _persons(self, cache: StageCache) -> list[Person]:
        """As a build finds them, which then has their results in its cache."""
        read = (read_take(each, 0, MAX_TAKE_SECONDS) for each in self._folder.takes())
        takes = without_duplicates([take for take in read if isinstance(take, Take)])[0]
        heard = hear_takes(takes, cache)
        whispers = set(whispered(heard, heard))
        return find_people([each for each in heard if each not in whispers], cache).found

    def _chosen(self, persons: list[Person], cache: StageCache) -> Person | None:
        try:
            return in_clip(persons, hear_clip(self._clip, cache), cache)
        except AudioError:  # there is none, or it is damaged and the user chooses again
            return None

    def listed(self) -> list[dict[str, Any]]:
        """The people to choose from; none if there is nothing to decide."""
        with self._lock, StageCache.opened(self._compute) as cache:
            persons = self._persons(cache)
            chosen = self._chosen(persons, cache)
        if len(persons) == 1 and (chosen or not self._clip.exists()):
            return []
        return [
            {
                "examples": [take.id for take in person.takes[:_EXAMPLES]],
                "takes": len(person.takes),
                "seconds": person.seconds,
                "is_chosen": person is chosen,
            }
            for person in persons
        ]

    def choose(self, example: str) -> list[dict[str, Any]]:
        """The person who speaks in that take."""
        with self._lock, StageCache.opened(self._compute) as cache:
            groups = (group for person in self._persons(cache) for group in person.groups)
            group = next((g for g in groups if any(e.take.id == example for e in g)), None)
            if group is None:
                raise RequestError("the takes have changed; open Build again, and choose", 409)
            parts = [read_audio(each.take.path, RATE)[0] for each in sample_of(group)]
            samples = np.concatenate(parts)[: 2 * SAMPLE_SECONDS * RATE]
            write_durably(self._clip, wav_bytes(samples, RATE))
        return self.listed()
