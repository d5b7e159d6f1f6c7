"""One folder's studio: all that the page can ask for."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any

from hybrid_tts.audio.files import audio_info
from hybrid_tts.build.check.reading import compile_search
from hybrid_tts.build.corpus.script.candidates import filter_sentences, find_sentences
from hybrid_tts.build.corpus.types import Recording
from hybrid_tts.build.takes import MAX_TAKE_SECONDS, MAX_TRANSCRIPT_CHARACTERS
from hybrid_tts.errors import HybridTTSError, SettingsError
from hybrid_tts.prepare.packing import PRIVACY_NOTE
from hybrid_tts.studio import uploads
from hybrid_tts.studio.banking import messages_state
from hybrid_tts.studio.building import Builder
from hybrid_tts.studio.built_voice import BuiltVoice
from hybrid_tts.studio.checks import WARNINGS, Checks
from hybrid_tts.studio.folder import StudioFolder
from hybrid_tts.studio.migration import migrate
from hybrid_tts.studio.prompts import Prompter
from hybrid_tts.studio.pronunciations import Pronunciations
from hybrid_tts.studio.speakers import Speakers
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.identification import require_language
from hybrid_tts.text.languages import (
    DEFAULT_LANGUAGE,
    language_code,
    load_language,
    locale_name,
    poor_language_warning,
    warn_if_too_poor,
)
from hybrid_tts.web.messages import RequestError

MIN_BUILD_SECONDS = 20
MAX_ADDED_SENTENCES = 5000


class Studio:
    """Safe to share between threads."""

    def __init__(self, root: Path, language: str | None) -> None:
        self.folder = StudioFolder(root, language or DEFAULT_LANGUAGE)
        self.checks = Checks(self.folder.hidden / "takes")
        self.pronunciations = Pronunciations(root)
        self.speakers = Speakers(self.folder)
        self.voice = BuiltVoice(self.folder)
        self.builder = Builder(self.voice.staging, self.voice.adopt)
        self._lock = threading.RLock()
        self.choose_language(language or self.folder.notes.language or DEFAULT_LANGUAGE)
        migrate(self.folder, self._seconds, MIN_BUILD_SECONDS)
        self._follow()

    @property
    def language(self) -> str:
        return self.folder.notes.language or DEFAULT_LANGUAGE

    def choose_language(self, tag: str) -> None:
        with self._lock:
            code, own = language_code(tag), self.folder.notes.language
            if own and code != own and self.folder.takes():
                raise SettingsError(
                    f"this folder's takes are in {own}; use a new folder for {code}"
                )
            if code != own:
                require_language(self._texts(), load_language(code))
                self.folder.note(language=code, skipped=(), wanted=(), added=(), corrected=())
            self._prompter = Prompter(code)
            warn_if_too_poor(code)

    def _texts(self) -> list[str]:
        return [take.text for take in self.folder.takes()]

    def _front_end(self) -> FrontEnd:
        return FrontEnd(self.pronunciations.read(self.language)[0], self.language)

    def _seconds(self, takes: Sequence[Recording]) -> float:
        return sum(self.checks.known(take).seconds for take in takes)

    def _follow(self) -> str:
        """Why the voice could not follow the folder, if so. What was recorded is safe anyway."""
        try:
            self.voice.follow()
        except (HybridTTSError, OSError) as error:
            return f"The voice cannot be used until it is brought up to date: {error}"
        return ""

    def speakable(self, text: str) -> str:
        text = " ".join(text.split())
        if len(text) > MAX_TRANSCRIPT_CHARACTERS:
            raise RequestError(f"the text is past the limit of {MAX_TRANSCRIPT_CHARACTERS} letters")
        if not text.isprintable():
            text = "".join(
                letter for letter in text if letter.isprintable() or letter in "\u200c\u200d"
            )
        self._front_end().transcript(text)
        return text

    def warm(self) -> None:
        """Compile the aligner before the first take, and check the takes that never were."""
        compile_search()
        for take in self.folder.takes():
            if self.checks.known(take).sound is None:
                with suppress(HybridTTSError):  # the build names what cannot be used
                    self.checks.check(take, self._front_end())

    def state(self) -> dict[str, Any]:
        takes, notes = self.folder.takes(), self.folder.notes
        faults = [self.pronunciations.read(self.language)[1], self._follow()]
        faults.append(poor_language_warning(self.language))
        banked = {row.path for row in self.folder.messages().values()}
        checks, texts = list(map(self.checks.known, takes)), [take.text for take in takes]
        seconds = sum(check.seconds for check in checks)
        return {
            "name": self.folder.root.name,
            "language": self.language,
            "locale": locale_name(self.language).replace("_", "-"),
            "notations": load_language(self.language).notations,
            "takes": [
                {
                    "id": take.id,
                    "text": take.text,
                    "warnings": [WARNINGS[f] for f in check.faults],
                    "is_message": take.path in banked,
                }
                for take, check in zip(takes, checks, strict=True)
            ],
            **messages_state(self.folder),
            "faults": list(filter(None, faults)),
            "behind": self.voice.behind(),
            "can_unskip": bool(notes.skipped),
            "seconds": seconds,
            "coverage": self._prompter.coverage(texts, notes),
            "prompts": self._prompter.upcoming(texts, notes),
            "change": self.checks.change_today(takes),
            "can_build": seconds >= MIN_BUILD_SECONDS,
            "min_build_seconds": MIN_BUILD_SECONDS,
            "build": asdict(self.builder.state),
            "has_voice": self.voice.exists,
            "dispatcher": str(files("hybrid_tts") / "server" / "hybrid-tts-generic.conf"),
            "privacy": PRIVACY_NOTE,
            "max_upload_bytes": uploads.MAX_UPLOAD_BYTES,
        }

    def add_take(self, name: str, text: str, audio: bytes, replaces: str | None) -> None:
        take = self.folder.add(name, self.speakable(text), uploads.as_wav(audio), replaces)
        self.checks.check(take, self._front_end())

    def add_untranscribed(self, name: str, audio: bytes) -> None:
        for number, (text, wav) in enumerate(uploads.transcribed(audio, self.language)):
            take = self.folder.add(f"{name}{number:04}", text, wav)
            if any(map(str.isalnum, text)):
                self.checks.check(take, self._front_end())

    def correct(self, name: str, text: str) -> None:
        earlier = self.folder.take(name).text
        take = self.folder.correct(name, self.speakable(text))
        with self._lock:  # or the prompt would come back
            self.folder.note(
                corrected=tuple(dict.fromkeys((*self.folder.notes.corrected, earlier)))
            )
        self.checks.check(take, self._front_end())

    def use_message(self, key: str, *, is_take: bool) -> None:
        """Choose whether new speech is made from a message too."""
        row = self.folder.message(key)
        if not is_take:
            self.folder.unlist_takes({row.path})
        elif audio_info(row.path)[0] > MAX_TAKE_SECONDS:
            raise RequestError(f"a take lasts at most {MAX_TAKE_SECONDS} s; leave it a message")
        else:
            self.folder.list_take(take := Recording(row.id, row.path, self.speakable(row.text)))
            self.checks.check(take, self._front_end())

    def skip(self, text: str) -> None:
        with self._lock:
            self.folder.note(skipped=tuple(dict.fromkeys((*self.folder.notes.skipped, text))))

    def unskip(self) -> None:
        """The prompt that was skipped last is the next to read."""
        with self._lock:
            skipped, wanted = self.folder.notes.skipped, self.folder.notes.wanted
            wanted = tuple(dict.fromkeys((*skipped[-1:], *wanted)))
            self.folder.note(skipped=skipped[:-1], wanted=wanted)

    def add_text(self, text: str) -> None:
        language = load_language(self.language)
        found, faults = filter_sentences(find_sentences(text, language), language)
        if not found:
            reasons = ", ".join(f"{count} {fault}" for fault, count in faults.most_common())
            raise RequestError(
                f"no sentence can be used ({reasons or 'none was found'}); "
                "give whole sentences of 5 to 15 words"
            )
        with self._lock:
            added = tuple(dict.fromkeys((*self.folder.notes.added, *found)))
            if len(added) > MAX_ADDED_SENTENCES:
                raise RequestError(f"that is past the limit of {MAX_ADDED_SENTENCES} sentences")
            self.folder.note(added=added)

    def ask_for(self, word: str) -> None:
        """Put first the prompts that would help a word most."""
        with self._lock:
            if not (helpful := self._prompter.helpful(word, self._texts(), self.folder.notes)):
                raise RequestError("no unread prompt has its sounds; bank it as a message")
            self.folder.note(wanted=tuple(helpful))

    def build(self) -> None:
        if self._seconds(self.folder.takes()) < MIN_BUILD_SECONDS:
            raise RequestError("a voice needs twenty seconds; read some more", 409)
        if fault := self.pronunciations.read(self.language)[1]:
            raise RequestError(fault, 409)
        self.builder.start(self.voice.stage, self.language)
