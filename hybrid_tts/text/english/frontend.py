"""English text to utterances."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType

from hybrid_tts.text.annotated import AnnotatedText, Token
from hybrid_tts.text.english.annotate import annotated_tokens
from hybrid_tts.text.english.homographs import choose_phones
from hybrid_tts.text.english.letters import with_letter_names
from hybrid_tts.text.english.lexicon import Entry, Phones
from hybrid_tts.text.english.overrides import entry_key
from hybrid_tts.text.english.phrasing import phrase
from hybrid_tts.text.english.plain_text import without_markup
from hybrid_tts.text.english.pronounce import Pronouncer
from hybrid_tts.text.english.questions import rises
from hybrid_tts.text.english.say_as import element_reading
from hybrid_tts.text.english.sentences import split_sentences
from hybrid_tts.text.english.wordclasses import word_class
from hybrid_tts.text.markup.ssml import read_ssml
from hybrid_tts.text.utterance import NoWordsError, Utterance, Word


class FrontEnd:
    """Safe to share between threads. Characters that cannot be spoken are logged as a warning."""

    def __init__(self, lexicon: Mapping[str, Phones] = MappingProxyType({})) -> None:
        self._pronouncer = Pronouncer()
        self._lexicon = {entry_key(word): phones for word, phones in lexicon.items()}

    def sentences(
        self, text: str, *, ssml: bool = False, lexicon: Mapping[str, Phones] | None = None
    ) -> Iterator[Utterance]:
        """One utterance for each sentence, or piece of a long one, made as it is asked for.

        `lexicon`, as load_lexicon gives it, wins over the front end's own. The first step raises
        TextError if the markup is malformed, and NoWordsError if nothing can be spoken.
        """
        annotated = (
            read_ssml(text, element_reading) if ssml else AnnotatedText(without_markup(text))
        )
        for sentence in self._sentences(annotated, lexicon):
            for tokens in phrase(sentence):
                yield Utterance(
                    tuple(self._words(tokens, with_alternatives=False)),
                    ends_paragraph=tokens[-1].paragraph,
                    opening_seconds=tokens[0].opening_seconds,
                    marks=tuple(_marks(tokens)),
                    rises=tokens[-1].punctuation == "?" and rises(sentence),
                )

    def transcript(self, text: str) -> Utterance:
        """All that one recording says, with other pronunciations for the aligner to try."""
        sentences = list(self._sentences(AnnotatedText(without_markup(text)), None))
        words = (word for each in sentences for word in self._words(each, with_alternatives=True))
        return Utterance(tuple(words), rises=rises(sentences[-1]))

    def _sentences(
        self, annotated: AnnotatedText, lexicon: Mapping[str, Phones] | None
    ) -> Iterator[list[Token]]:
        lexicons = [each for each in (lexicon, self._lexicon) if each]
        is_empty = True
        for sentence in split_sentences(annotated_tokens(annotated, lexicons)):
            is_empty = False
            yield with_letter_names(sentence)
        if is_empty:
            raise NoWordsError("There is nothing to speak; give some English words or numbers.")

    def _words(self, tokens: list[Token], *, with_alternatives: bool) -> Iterator[Word]:
        entries = [
            (Entry(token.phones),) if token.phones else self._pronouncer.entries(token)
            for token in tokens
        ]
        chosen = choose_phones(tokens, entries)
        for token, options, phones in zip(tokens, entries, chosen, strict=True):
            others = (entry.phones for entry in options if entry.phones != phones)
            yield Word(
                text=token.text,
                phones=token.phones or phones,
                pos="content" if token.is_letter else word_class(token.text),
                punctuation=token.punctuation,
                pause=token.pause,
                span=token.span,
                alternatives=tuple(dict.fromkeys(others)) if with_alternatives else (),
                prosody=token.prosody,
                pause_seconds=token.pause_seconds,
                is_given=bool(token.phones),
            )


def _marks(tokens: list[Token]) -> Iterator[tuple[str, int]]:
    for index, token in enumerate(tokens):
        yield from ((name, index) for name in token.marks_before)
        yield from ((name, index + 1) for name in token.marks_after)
