"""English text to utterances."""

from collections.abc import Iterator

from hybrid_tts.errors import TextError
from hybrid_tts.text.homographs import choose_phones
from hybrid_tts.text.normalise import Token, normalise
from hybrid_tts.text.pronounce import Pronouncer
from hybrid_tts.text.sentences import split_sentences
from hybrid_tts.text.utterance import Utterance, Word
from hybrid_tts.text.wordclasses import word_class


class FrontEnd:
    """Safe to share between threads. Characters that cannot be spoken are logged as a warning."""

    def __init__(self) -> None:
        self._pronouncer = Pronouncer()

    def sentences(self, text: str) -> Iterator[Utterance]:
        """One utterance for each sentence, or piece of a very long one, made as it is asked for.

        The first step raises TextError if nothing can be spoken.
        """
        for tokens in _speakable_sentences(text):
            yield Utterance(tuple(self._words(tokens, with_alternatives=False)))

    def transcript(self, text: str) -> Utterance:
        """All that one recording says, with other pronunciations for the aligner to try."""
        return Utterance(
            tuple(
                word
                for tokens in _speakable_sentences(text)
                for word in self._words(tokens, with_alternatives=True)
            )
        )

    def _words(self, tokens: list[Token], *, with_alternatives: bool) -> Iterator[Word]:
        entries = [self._pronouncer.entries(token) for token in tokens]
        chosen = choose_phones(tokens, entries)
        for token, options, phones in zip(tokens, entries, chosen, strict=True):
            others = (entry.phones for entry in options if entry.phones != phones)
            yield Word(
                text=token.text,
                phones=phones,
                pos="content" if token.is_letter else word_class(token.text),
                punctuation=token.punctuation,
                pause=token.pause,
                span=token.span,
                alternatives=tuple(dict.fromkeys(others)) if with_alternatives else (),
            )


def _speakable_sentences(text: str) -> Iterator[list[Token]]:
    sentences = split_sentences(normalise(text))
    first = next(sentences, None)
    if first is None:
        raise TextError("There is nothing to speak; give some English words or numbers.")
    yield first
    yield from sentences
