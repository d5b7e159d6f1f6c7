"""The front-end protocol: all that differs from one language to the next."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from hybrid_tts.text.annotated import Phones, Token
from hybrid_tts.text.markup.element import Element
from hybrid_tts.text.offsets import MappedText
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import Utterance

Lexicons = Sequence[Mapping[str, Phones]]  # the first that has a word wins
MAX_PHONES = 100  # of a word whose phones the user gives


class Pronunciation(NamedTuple):
    phones: Phones
    pos: str  # one of POS_CLASSES
    alternatives: tuple[Phones, ...] = ()


class Language(Hashable, Protocol):
    """Safe to share between threads. A method that reads phones raises ValueError with a cause."""

    code: str
    name: str
    notations: str  # the ways to write a pronunciation, for messages
    months: Collection[str]  # in lower case

    @property
    def phonemiser(self) -> str:
        """The name and version of what finds the phones."""

    def without_markup(self, text: str) -> MappedText: ...

    def read_tokens(self, text: str, *, warns: bool = True) -> Iterator[Token]:
        """The words said for text without markup. Warns at the end of what was left out."""

    def read_element(self, element: Element, written: str) -> str | tuple[Token, ...]:
        """An SSML <say-as> or <phoneme>, as text to normalise or as finished tokens."""

    def as_meant(self, sentence: list[Token]) -> list[Token]:
        """With what a hurried typist left out, such as apostrophes and a question mark."""

    def break_score(self, tokens: Sequence[Token], cut: int) -> float:
        """How well a breath fits before `tokens[cut]`; positive where it is plausible."""

    def rises(self, sentence: Sequence[Token]) -> bool: ...

    def choices(self, question: Sequence[Token]) -> list[int]:
        """The place of each option's last word; none if it offers no choice."""

    def is_acronym(self, capitals: str) -> bool:
        """Whether a word is in capitals for another reason than emphasis."""

    def pronounce(self, tokens: list[Token]) -> list[Pronunciation]:
        """One for each token. A token that has phones keeps them."""

    def is_known(self, word: str) -> bool:
        """False for a word that a lexicon should hold and does not."""

    def is_guessed(self, word: str) -> bool:
        """Whether its phones come from rules or a model, and not from a lexicon."""

    def is_phone(self, name: str) -> bool: ...

    def read_phones(self, written: str) -> Phones: ...

    def is_respelling(self, written: str) -> bool:
        """Whether a lexicon's pronunciation is ordinary words rather than phones."""

    def read_syllables(self, written: str) -> Phones:
        """The phones of a respelling such as "tuh-MAH-toh"; none for anything else."""

    def write_phones(self, phones: Phones) -> str:
        """As a lexicon holds them."""

    def look_up(self, key: str, lexicons: Lexicons) -> Phones:
        """The phones of an entry, or of a form made from one; none if there is no entry."""

    def phone_set(self, utterances: Iterable[Utterance]) -> PhoneSet:
        """The phones of a voice that is built from these."""

    def within(self, phones: Phones, phone_set: PhoneSet) -> Phones:
        """With each phone that the set lacks replaced by its nearest."""


def first_entry(key: str, lexicons: Lexicons) -> Phones:
    return next((tuple(lexicon[key]) for lexicon in lexicons if lexicon.get(key)), ())
