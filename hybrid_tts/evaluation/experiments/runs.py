"""One condition's speech and measures, kept so that an experiment resumes."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from hybrid_tts.evaluation.experiments.conditions import Condition
from hybrid_tts.evaluation.experiments.voices import code_digest
from hybrid_tts.evaluation.measures import Score
from hybrid_tts.evaluation.scoring import with_distortion
from hybrid_tts.evaluation.sentences import Sentence
from hybrid_tts.evaluation.speaking import Sample, System, copy_recordings, speak_sentences
from hybrid_tts.system.cache import cache_key
from hybrid_tts.system.files import file_digest, replacing
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.voice import Voice

RUNS_NAME, AUDIO_NAME = "runs", "audio"


@dataclass(frozen=True)
class Run:
    condition: Condition
    voice: Path | None  # None for natural speech
    sentences: Sequence[Sentence]
    out_dir: Path

    @property
    def audio(self) -> Path:
        return self.out_dir / AUDIO_NAME / self.condition.name

    @property
    def record(self) -> Path:
        return self.out_dir / RUNS_NAME / f"{self.condition.name}.json"

    def key(self) -> str:
        """Covers everything that the speech depends on."""
        condition = self.condition
        parts: list[object] = [code_digest(), condition.speech]
        parts += [(s.id, s.text, s.recording and file_digest(s.recording)) for s in self.sentences]
        if self.voice:
            voice = Voice.load(self.voice)
            lexicon = self.voice / LEXICON_NAME
            parts += [
                voice.mode(condition.mode, condition.overrides),
                replace(voice.inventory.manifest, settings={}),  # those are only a record
                voice.inventory.excluded.tolist(),
                file_digest(lexicon) if lexicon.exists() else None,
            ]
        return cache_key(*parts)

    def finished(self) -> list[Sample] | None:
        """The stored result, if its key and its audio are unchanged."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads(self.record.read_bytes())
            samples = []
            for sentence, row in zip(self.sentences, record["sentences"], strict=True):
                scores = {name: Score(*score) for name, score in row["scores"].items()}
                samples.append(Sample(sentence, self.audio / f"{sentence.id}.wav", scores))
                if file_digest(samples[-1].path) != row["sha256"]:
                    return None
            return samples if record["key"] == self.key() else None
        return None

    def perform(self) -> list[Sample]:
        condition, key = self.condition, self.key()
        for stale in self.audio.glob("*.wav"):
            stale.unlink()
        if self.voice is None:
            samples = copy_recordings(self.sentences, self.audio)
        else:
            voice, is_copy = Voice.load(self.voice), condition.speech == "copy"
            system = System(voice, condition.mode, condition.overrides, is_copy)
            spoken = speak_sentences(system, self.sentences, self.audio)
            samples = [with_distortion(sample) for sample in spoken]
        rows = [{"sha256": file_digest(item.path), "scores": item.scores} for item in samples]
        with replacing(self.record) as draft:
            draft.write_text(json.dumps({"key": key, "sentences": rows}))
        return samples
