"""The words of a text whose pronunciations are guessed."""

from collections import Counter
from collections.abc import Iterable

from hybrid_tts.text.language import Language
from hybrid_tts.text.utterance import Utterance


def guessed_lexicon(utterances: Iterable[Utterance], language: Language) -> str:
    """A lexicon file of them, the commonest first, ready to correct."""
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
