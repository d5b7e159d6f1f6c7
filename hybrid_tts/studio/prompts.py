"""What to read next, and how much of the language's sounds the takes cover."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from hybrid_tts.build.corpus.script.candidates import words_of
from hybrid_tts.build.corpus.script.selection import Prompt, by_coverage, make_prompt
from hybrid_tts.errors import TextError
from hybrid_tts.studio.folder import Notes
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.scripts import shipped_script

AHEAD = 2
HELPFUL = 5


def shipped_prompts(language: str) -> list[str]:
    script = shipped_script(language)
    return script.read_text("utf-8").splitlines() if script else []


class Prompter:
    def __init__(self, language: str) -> None:
        self._front_end = FrontEnd(language=language)
        self._shipped = shipped_prompts(language)
        self._prompt = lru_cache(maxsize=None)(self._make_prompt)
        self._words = lru_cache(maxsize=None)(words_of)

    def _make_prompt(self, text: str) -> Prompt | None:
        with suppress(TextError):  # a row that the user wrote; the build names it
            return make_prompt(text, self._front_end.transcript(text))
        return None

    def _prompts(self, texts: Sequence[str]) -> list[Prompt]:
        return list(filter(None, map(self._prompt, texts)))

    def _unread(self, recorded: Sequence[str], notes: Notes) -> list[Prompt]:
        done = {self._words(text) for text in (*recorded, *notes.skipped, *notes.corrected)}
        texts = dict.fromkeys((*notes.wanted, *self._shipped, *notes.added))
        return self._prompts([text for text in texts if self._words(text) not in done])

    def upcoming(self, recorded: Sequence[str], notes: Notes) -> list[str]:
        """Each is the best to read next, so stopping anywhere leaves the best coverage."""
        unread = self._unread(recorded, notes)
        wanted = [prompt.text for prompt in unread if prompt.text in notes.wanted]
        best = (prompt.text for prompt in by_coverage(unread, self._prompts(recorded)))
        return list(dict.fromkeys([*wanted, *islice(best, AHEAD)]))[:AHEAD]

    def coverage(self, recorded: Sequence[str], notes: Notes) -> float:
        """The share of the script's diphones, each counted as often as it occurs, that is held."""
        pool = self._prompts([*self._shipped, *notes.added])
        counts = Counter(diphone for prompt in pool for diphone in prompt.diphones)
        held = {diphone for prompt in self._prompts(recorded) for diphone in prompt.diphones}
        return sum(counts[diphone] for diphone in held) / max(counts.total(), 1)

    def helpful(self, word: str, recorded: Sequence[str], notes: Notes) -> list[str]:
        """The unread prompts that have most of a word's diphones, its least recorded first."""
        needed = {each for prompt in self._prompts([word]) for each in prompt.diphones}
        counts = Counter(each for prompt in self._prompts(recorded) for each in prompt.diphones)

        def gain(prompt: Prompt) -> float:
            return sum(1 / (1 + counts[each]) for each in needed.intersection(prompt.diphones))

        unread, chosen = self._unread(recorded, notes), list[str]()
        while len(chosen) < HELPFUL and unread and gain(best := max(unread, key=gain)):
            unread.remove(best)
            chosen.append(best.text)
            counts.update(best.diphones)
        return chosen
