"""US English, behind the front-end protocol."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from hybrid_tts.text.annotated import Phones, Token
from hybrid_tts.text.english import prosody
from hybrid_tts.text.english.homographs import choose_phones, with_letter_names
from hybrid_tts.text.english.lexicon import is_word
from hybrid_tts.text.english.morphology import CLITICS, add_ending, stems
from hybrid_tts.text.english.normalise import AMERICAN, without_markup
from hybrid_tts.text.english.notation import Notation, has_vowel
from hybrid_tts.text.english.parts_of_speech import word_class
from hybrid_tts.text.english.pronounce import entries_of, is_listed
from hybrid_tts.text.english.respelling import read_respelling
from hybrid_tts.text.english.rules.dates import MONTHS
from hybrid_tts.text.english.rules.words import is_acronym
from hybrid_tts.text.english.say_as import element_reading
from hybrid_tts.text.english.shorthand import expanded
from hybrid_tts.text.english.unmarked_questions import with_question_mark
from hybrid_tts.text.language import Lexicons, Pronunciation, first_entry
from hybrid_tts.text.markup.element import Element
from hybrid_tts.text.offsets import MappedText
from hybrid_tts.text.phoneset import PhoneSet, load_phone_set
from hybrid_tts.text.utterance import Utterance


class English:
    code, name = "en-us", "English (United States)"
    notations = "ARPAbet phones, /IPA/ or a respelling such as tuh-MAH-toh"
    months: Collection[str] = MONTHS
    _tokeniser, _notation, _day_first = AMERICAN, Notation("", {}), False

    @property
    def phonemiser(self) -> str:
        from importlib import metadata  # slow, and only a build asks

        return f"hybrid-tts {metadata.version('hybrid-tts')}"

    def without_markup(self, text: str) -> MappedText:
        return without_markup(text)

    def read_tokens(self, text: str, *, warns: bool = True) -> Iterator[Token]:
        return self._tokeniser.tokens(text, warns=warns)

    def read_element(self, element: Element, written: str) -> str | tuple[Token, ...]:
        return element_reading(element, written, self._notation, day_first=self._day_first)

    def as_meant(self, sentence: list[Token]) -> list[Token]:
        return with_question_mark(expanded(sentence))

    def break_score(self, tokens: Sequence[Token], cut: int) -> float:
        return prosody.break_score(tokens, cut)

    def rises(self, sentence: Sequence[Token]) -> bool:
        return prosody.rises(sentence)

    def choices(self, question: Sequence[Token]) -> list[int]:
        return prosody.choices(question)

    def is_acronym(self, capitals: str) -> bool:
        return is_acronym(capitals) or not self.is_known(capitals.lower())

    def pronounce(self, tokens: list[Token]) -> list[Pronunciation]:
        tokens = with_letter_names(tokens)
        entries = [entries_of(token) for token in tokens]
        return [
            Pronunciation(
                phones,
                "content" if token.is_letter else word_class(token.text),
                tuple(dict.fromkeys(each.phones for each in options if each.phones != phones)),
            )
            for token, options, phones in zip(
                tokens, entries, choose_phones(tokens, entries), strict=True
            )
        ]

    def is_known(self, word: str) -> bool:
        if word.endswith(CLITICS) and is_word(word.rpartition("'")[0]):
            return True
        return is_word(word) or any(is_word(stem) for stem, _ in stems(word))

    def is_guessed(self, word: str) -> bool:
        return not (self.is_known(word) or is_listed(word))

    def is_phone(self, name: str) -> bool:
        return self._notation.is_phone(name)

    def read_phones(self, written: str) -> Phones:
        """IPA if between slashes, otherwise ARPAbet."""
        is_ipa = written.lstrip().startswith("/")
        return (self._notation.read_ipa if is_ipa else self._notation.read_arpabet)(written)

    def is_respelling(self, written: str) -> bool:
        names = written.split()
        # Mostly phones is a slip to report, not a respelling.
        has_stress = any(re.fullmatch(r"[A-Za-z]{2}\d", name) for name in names)
        is_phones = 2 * sum(map(self.is_phone, names)) > len(names) or has_stress
        if is_phones and not all(len(name) == 1 for name in names):
            return False
        if odd := re.search(r"[^A-Za-z0-9À-ÿ'’.\s-]|[æðø]", written):
            raise ValueError(f"{odd[0]!r} has no place in a respelling")
        return True

    def read_syllables(self, written: str) -> Phones:
        return read_respelling(written, self.is_known, "aa")

    def write_phones(self, phones: Phones) -> str:
        return " ".join(phones) if has_vowel(phones) else f"[[{' '.join(phones)}]]"

    def look_up(self, key: str, lexicons: Lexicons) -> Phones:
        if (phones := first_entry(key, lexicons)) or not key.endswith(CLITICS):
            return phones
        host, _, clitic = key.rpartition("'")
        return (phones := first_entry(host, lexicons)) and add_ending(phones, "'" + clitic)

    def phone_set(self, utterances: Iterable[Utterance]) -> PhoneSet:
        return load_phone_set(self.code)

    def within(self, phones: Phones, phone_set: PhoneSet) -> Phones:
        return phones
