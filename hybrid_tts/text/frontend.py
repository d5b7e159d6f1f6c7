"""Text to utterances, in any language."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType

from hybrid_tts.text.annotate import annotated_tokens
from hybrid_tts.text.annotated import AnnotatedText, Phones, Token
from hybrid_tts.text.identification import warn_if_foreign
from hybrid_tts.text.language import Language
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, load_language
from hybrid_tts.text.markup.ssml import read_ssml
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.phrasing import phrase, split_sentences
from hybrid_tts.text.tone import with_tone
from hybrid_tts.text.utterance import NoWordsError, Utterance, Word


class FrontEnd:
    """Safe to share between threads. Characters that cannot be spoken are logged as a warning.

    Given a voice's `phone_set`, it uses no other phones.
    """

    def __init__(
        self,
        lexicon: Mapping[str, Phones] = MappingProxyType({}),
        language: str = DEFAULT_LANGUAGE,
        phone_set: PhoneSet | None = None,
    ) -> None:
        self.language, self._phone_set = load_language(language), phone_set
        self._lexicon = lexicon  # as `parse_lexicon` gives it

    def sentences(
        self, text: str, *, ssml: bool = False, lexicon: Mapping[str, Phones] | None = None
    ) -> Iterator[Utterance]:
        """One utterance for each sentence, or piece of a long one, made as it is asked for.

        `lexicon`, as load_lexicon gives it, wins over the front end's own. The first step raises
        TextError if the markup is malformed, and NoWordsError if nothing can be spoken.
        """
        language = self.language
        annotated = read_ssml(text, language.read_element) if ssml else self._plain(text)
        warn_if_foreign(annotated.mapped.text, language)
        for sentence in map(language.as_meant, self._sentences(annotated, lexicon)):
            for tokens in phrase(with_tone(sentence, text, language), language):
                asks = tokens[-1].punctuation == "?" and not tokens[-1].contour
                yield Utterance(
                    tuple(self._words(tokens, with_alternatives=False)),
                    ends_paragraph=tokens[-1].paragraph,
                    opening_seconds=tokens[0].opening_seconds,
                    marks=tuple(_marks(tokens)),
                    rises=asks and language.rises(sentence),
                )

    def transcript(self, text: str) -> Utterance:
        """All that one recording says, with other pronunciations for the aligner to try.

        A sentence with its closing mark is taken as written, and one without as it is spoken.
        """
        sentences = [
            self.language.as_meant(each) if each[-1].is_unmarked else each
            for each in self._sentences(self._plain(text), None)
        ]
        words = (word for each in sentences for word in self._words(each, with_alternatives=True))
        return Utterance(tuple(words), rises=self.language.rises(sentences[-1]))

    def _plain(self, text: str) -> AnnotatedText:
        return AnnotatedText(self.language.without_markup(text))

    def _sentences(
        self, annotated: AnnotatedText, lexicon: Mapping[str, Phones] | None
    ) -> Iterator[list[Token]]:
        lexicons = [each for each in (lexicon, self._lexicon) if each]
        language, is_empty = self.language, True
        for sentence in split_sentences(annotated_tokens(annotated, lexicons, language), language):
            is_empty = False
            yield sentence
        if is_empty:
            name = language.name.partition(" (")[0]
            raise NoWordsError(f"There is nothing to speak; give some {name} words or numbers.")

    def _words(self, tokens: list[Token], *, with_alternatives: bool) -> Iterator[Word]:
        language, phone_set = self.language, self._phone_set
        for token, said in zip(tokens, language.pronounce(tokens), strict=True):
            yield Word(
                text=token.text,
                phones=language.within(said.phones, phone_set) if phone_set else said.phones,
                pos=said.pos,
                punctuation=token.punctuation,
                pause=token.pause,
                span=token.span,
                alternatives=said.alternatives if with_alternatives else (),
                prosody=token.prosody,
                pause_seconds=token.pause_seconds,
                is_given=bool(token.phones),
                is_stressed=token.is_stressed,
                force=token.force,
                contour=token.contour,
            )


def _marks(tokens: list[Token]) -> Iterator[tuple[str, int]]:
    for index, token in enumerate(tokens):
        yield from ((name, index) for name in token.marks_before)
        yield from ((name, index + 1) for name in token.marks_after)


def guessed_lexicon(utterances: Iterable[Utterance], language: Language) -> str:
    """A lexicon file of the words whose phones are guessed, the commonest first."""
    counts = Counter[str]()
    phones: dict[str, tuple[str, ...]] = {}
    for word in (word for utterance in utterances for word in utterance.words):
        if not word.is_given and language.is_guessed(word.text):
            counts[word.text] += 1
            phones.setdefault(word.text, word.phones)
    return "".join(
        f"{word}\t{language.write_phones(phones[word])}\t# {count}\n"
        for word, count in counts.most_common()
    )
