"""One folder's studio: all that the page can ask for."""

import threading
from contextlib import suppress
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any

from hybrid_tts.build.check.reading import compile_search
from hybrid_tts.build.corpus.script.candidates import filter_sentences, find_sentences
from hybrid_tts.build.takes import MAX_TRANSCRIPT_CHARACTERS
from hybrid_tts.errors import HybridTTSError, SettingsError, TextError
from hybrid_tts.prepare.packing import PRIVACY_NOTE
from hybrid_tts.studio import uploads
from hybrid_tts.studio.building import Builder
from hybrid_tts.studio.built_voice import BuiltVoice
from hybrid_tts.studio.checks import WARNINGS, Checks
from hybrid_tts.studio.folder import StudioFolder
from hybrid_tts.studio.prompts import Prompter
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.identification import require_language
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, language_code, load_language, locale_name
from hybrid_tts.web.messages import RequestError

MIN_BUILD_SECONDS = 105  # "about two minutes"
MAX_ADDED_SENTENCES = 5000


class Studio:
    """Safe to share between threads."""

    def __init__(self, root: Path, language: str | None) -> None:
        self.folder = StudioFolder(root, language or DEFAULT_LANGUAGE)
        self.checks = Checks(self.folder.hidden / "takes")
        self.voice = BuiltVoice(self.folder.hidden / "voice", root)
        self.builder = Builder(self.voice.folder, lambda: self.voice.refresh(self.language))
        self._lock = threading.RLock()
        self.choose_language(language or self.folder.notes.language or DEFAULT_LANGUAGE)
        with suppress(TextError):  # the page names a bad line when it next reads the lexicon
            self.voice.refresh(self.language)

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
                self.folder.note(language=code, skipped=(), wanted=(), added=())
            self._prompter = Prompter(code)

    def _texts(self) -> list[str]:
        return [take.text for take in self.folder.takes()]

    def _front_end(self) -> FrontEnd:
        return FrontEnd(self.voice.entries(self.language), self.language)

    def _speakable(self, text: str) -> str:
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
        checks, texts = list(map(self.checks.known, takes)), [take.text for take in takes]
        seconds = sum(check.seconds for check in checks)
        return {
            "name": self.folder.root.name,
            "language": self.language,
            "locale": locale_name(self.language).replace("_", "-"),
            "notations": load_language(self.language).notations,
            "takes": [
                {"id": take.id, "text": take.text, "warnings": [WARNINGS[f] for f in check.faults]}
                for take, check in zip(takes, checks, strict=True)
            ],
            "seconds": seconds,
            "coverage": self._prompter.coverage(texts, notes),
            "prompts": self._prompter.upcoming(texts, notes),
            "change": self.checks.change_today(takes),
            "can_build": seconds >= MIN_BUILD_SECONDS,
            "build": asdict(self.builder.state),
            "has_voice": self.voice.exists,
            "dispatcher": str(files("hybrid_tts") / "server" / "hybrid-tts-generic.conf"),
            "privacy": PRIVACY_NOTE,
            "max_upload_bytes": uploads.MAX_UPLOAD_BYTES,
        }

    def add_take(self, name: str, text: str, audio: bytes, replaces: str | None) -> None:
        take = self.folder.add(name, self._speakable(text), uploads.as_wav(audio), replaces)
        self.checks.check(take, self._front_end())

    def add_untranscribed(self, name: str, audio: bytes) -> None:
        for number, (text, wav) in enumerate(uploads.transcribed(audio, self.language)):
            take = self.folder.add(f"{name}{number:04}", text, wav)
            if any(map(str.isalnum, text)):
                self.checks.check(take, self._front_end())

    def correct(self, name: str, text: str) -> None:
        earlier = self.folder.take(name).text
        take = self.folder.correct(name, self._speakable(text))
        self.skip(earlier)  # or the prompt would come back
        self.checks.check(take, self._front_end())

    def skip(self, text: str) -> None:
        with self._lock:
            self.folder.note(skipped=tuple(dict.fromkeys((*self.folder.notes.skipped, text))))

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
                raise RequestError("no unread prompt has its sounds; record it as a phrase instead")
            self.folder.note(wanted=tuple(helpful))

    def build(self) -> None:
        if sum(self.checks.known(take).seconds for take in self.folder.takes()) < MIN_BUILD_SECONDS:
            raise RequestError("a voice needs about two minutes; read some more", 409)
        self.builder.start(self.folder.snapshot, self.language)
