"""Any language of eSpeak NG, behind the front-end protocol."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache

from msgspec.structs import replace

from hybrid_tts.text import ipa
from hybrid_tts.text.annotated import Phones, Token, token_with_phones
from hybrid_tts.text.espeak import library
from hybrid_tts.text.espeak.readings import load_reader
from hybrid_tts.text.espeak.symbols import stand_ins
from hybrid_tts.text.espeak.tokens import make_tokeniser
from hybrid_tts.text.espeak.words import alone, character_name, has_name, in_phrase
from hybrid_tts.text.identification import common_words
from hybrid_tts.text.language import Lexicons, Pronunciation, first_entry
from hybrid_tts.text.markup.element import SPELLED, Element, x_sampa_to_ipa
from hybrid_tts.text.markup.html import html_edits
from hybrid_tts.text.offsets import MappedText
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.scripts import shipped_script
from hybrid_tts.text.utterance import Utterance
from hybrid_tts.text.warnings import warn

_FUNCTION_WORD = "prep"  # the class of any word that eSpeak NG leaves without a main stress
_MAX_PHRASE = 20  # words at a time; eSpeak NG would cut a longer phrase where it likes
_MAX_NAMED = 40  # characters in a warning
_MAX_ACRONYM = 4  # letters
_LONG_ACRONYMS = {"UNESCO", "UNICEF", "UNHCR", "COVID", "ASCII", "ASEAN", "BRICS", "NASDAQ"}


@cache
def _everyday_words(code: str) -> frozenset[str]:
    paths = filter(None, (shipped_script(code, kind) for kind in ("script", "messages")))
    text = " ".join(path.read_text("utf-8") for path in paths)
    return common_words(code).union(re.findall(r"\w+", text.lower()))


def _phrases(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    start = 0
    for end, token in enumerate(tokens, 1):
        if token.punctuation or end == len(tokens) or end - start == _MAX_PHRASE:
            yield tokens[start:end]
            start = end


class EspeakLanguage:
    notations = "/IPA/ or a respelling"

    def __init__(self, code: str) -> None:
        self.code, self.name = code, library.voices()[code].name
        self._reader = load_reader(code)
        self._tokeniser = make_tokeniser(code, self._reader)
        self.months: Collection[str] = [month.lower() for month in self._reader.months]

    @property
    def phonemiser(self) -> str:
        return f"eSpeak NG {library.version()}"

    def without_markup(self, text: str) -> MappedText:
        return MappedText(text).edited(html_edits(text))

    def read_tokens(self, text: str, *, warns: bool = True) -> Iterator[Token]:
        wordless: dict[str, None] = {}
        ordinal, language = "", self.name.partition(" (")[0]
        for token in self._tokeniser.tokens(text, warns=warns):
            if not token.text[0].isalpha() and not has_name(token.text, self.code):
                wordless[token.text] = None
            if token.text.isdigit() and text[slice(*token.span)] == f"{token.text}.":
                ordinal = ordinal or f"{token.text}."
            yield token
        if wordless and warns:
            warn(
                "There is no word for %r in %s, so it is said in English if at all; write it out.",
                " ".join(wordless)[:_MAX_NAMED],
                language,
            )
        if ordinal and warns:
            warn("Ordinals such as %r are plain numbers in %s; write them out.", ordinal, language)

    def read_element(self, element: Element, written: str) -> str | tuple[Token, ...]:
        if element.name == "phoneme":
            alphabet, value = element.keyword("alphabet", "ipa"), element.attributes["ph"]
            if alphabet not in ("ipa", "x-sampa", "xsampa"):
                raise ValueError(alphabet)
            phones = ipa.read_ipa(value if alphabet == "ipa" else x_sampa_to_ipa(value))
            return (token_with_phones(written, phones),)
        if element.kind not in SPELLED:
            return self._reader.say_as(element.kind, element.keyword("format"), written)
        characters = unicodedata.normalize("NFC", written)
        tokens = (token for character in characters for token in self._spell(character))
        return tuple(replace(token, is_letter=True) for token in tokens)

    def _spell(self, character: str) -> Iterator[Token]:
        is_named = character.isprintable() and not (character.isspace() or character.isdigit())
        if is_named and (phones := character_name(character, self.code)):
            yield token_with_phones(character.lower(), phones)
        else:
            for token in self.read_tokens(character.upper()):
                yield token_with_phones(token.text, alone(token.written, self.code))

    def as_meant(self, sentence: list[Token]) -> list[Token]:
        return sentence

    def break_score(self, tokens: Sequence[Token], cut: int) -> float:
        before, after = tokens[cut - 1].text, tokens[cut].text
        if len(before) <= 3:  # most such words lean on the next
            return -5
        return 5 if after in self._reader.conjunctions else 0

    def rises(self, sentence: Sequence[Token]) -> bool:
        """A rise would overwrite a tone. Without a list of question words, all questions rise."""
        if sentence[-1].punctuation != "?" or library.has_tones(self.code):
            return False
        # A name may come first. After more than that, a question word begins a subordinate clause.
        starts = [0, 1] if sentence[0].punctuation else [0]
        openings = ([token.text for token in sentence[start : start + 2]] for start in starts)
        return len(sentence) == 1 or not any(map(self._reader.asks_wh, openings))

    def choices(self, question: Sequence[Token]) -> list[int]:
        """Only where the last clause of a question that would rise holds "or"."""
        reader, last = self._reader, len(question) - 1
        start = max((i + 1 for i in range(last) if question[i].punctuation), default=0)
        places = [
            index - 1
            for index in range(max(start, 1), last)
            if question[index].text in reader.alternatives
            and question[index + 1].text not in reader.no_choice
        ]
        return [*places, last] if places and self.rises(question) else []

    def is_acronym(self, capitals: str) -> bool:
        """There is no lexicon to ask. Most short words in capitals are, but for everyday ones."""
        if capitals.lower() in _everyday_words(self.code):
            return False
        return len(capitals) <= _MAX_ACRONYM or capitals in _LONG_ACRONYMS

    def _spelling(self, token: Token) -> str:
        """eSpeak NG would spell out a short word whose capitals are only for its tone."""
        word = token.written
        is_loud = (token.is_stressed or token.force > 1) and word.isupper() and len(word) > 1
        return self._reader.respell(token.text if is_loud and not self.is_acronym(word) else word)

    def pronounce(self, tokens: list[Token]) -> list[Pronunciation]:
        said = []
        for phrase in _phrases(tokens):
            # A word with given phones may be written in any way, so a plain one takes its place.
            words = ["ta" if token.phones else self._spelling(token) for token in phrase]
            for token, word, found in zip(phrase, words, in_phrase(words, self.code), strict=True):
                phones = token.phones or self._reader.mend(word, found) or ("ə0",)
                is_accented = any(phone[-1] == "1" for phone in phones)
                said.append(Pronunciation(phones, "content" if is_accented else _FUNCTION_WORD))
        return said

    def is_known(self, word: str) -> bool:
        return True  # eSpeak NG has rules for every word, and no list

    def is_guessed(self, word: str) -> bool:
        return True

    def is_phone(self, name: str) -> bool:
        return False  # its letters cannot be told from a spelling's

    def read_phones(self, written: str) -> Phones:
        return ipa.read_ipa(written)

    def is_respelling(self, written: str) -> bool:
        return not ipa.has_ipa_letters(written)

    def read_syllables(self, written: str) -> Phones:
        return ()

    def write_phones(self, phones: Phones) -> str:
        return ipa.write_ipa(phones)

    def look_up(self, key: str, lexicons: Lexicons) -> Phones:
        """An entry is also found after an elided word, as in "l'hôtel"."""
        elided, _, host = key.rpartition("'")
        if (phones := first_entry(key, lexicons)) or not 0 < len(elided) < 3:
            return phones
        if phones := first_entry(host, lexicons):
            return (*alone(f"{elided}'a", self.code)[:-1], *phones)
        return ()

    def phone_set(self, utterances: Iterable[Utterance]) -> PhoneSet:
        words = (word.phones for utterance in utterances for word in utterance.words)
        return ipa.phone_set_of(self.code, words)

    def within(self, phones: Phones, phone_set: PhoneSet) -> Phones:
        names = phone_set.phones
        return tuple(near for phone in phones for near in stand_ins(phone, self.code, names))
