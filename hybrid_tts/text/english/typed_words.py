"""What the words of a typed sentence could be, judged one at a time."""

from hybrid_tts.text.english.lexicon import is_word, table
from hybrid_tts.text.english.parts_of_speech import word_class

SUBJECTS = {"i", "you", "we", "they", "he", "she"}
ARTICLES = {"a", "an", "the", "my", "your", "his", "its", "our", "their"}
# Words that can stand before a sentence proper.
LEAD_INS = {
    "well", "now", "then", "okay", "oh", "ah", "um", "uh", "hey", "hi", "hello", "yes", "yeah",
    "no", "please", "sorry", "anyway", "also", "actually", "honestly", "seriously", "alright",
    "right", "wait", "thanks", "and", "but", "or", "so", "hmm", "yep", "nope",
}  # fmt: skip


def kind(word: str) -> str:
    """One of verb, participle, adverb, state and address; or "" for a less common word."""
    return table("word_kinds").get(word, [""])[0]


def is_lead_in(word: str) -> bool:
    return word in LEAD_INS or kind(word) == "address"


def is_adverb(word: str) -> bool:
    return kind(word) == "adverb" or (not kind(word) and word.endswith("ly") and is_word(word[:-2]))


def could_be_verb(word: str) -> bool:
    """Whether it is a verb's bare form, as far as having a form in -ing shows."""
    if kind(word) or word_class(word) != "content":
        return kind(word) == "verb"
    stems = (word, word.removesuffix("e"), word + word[-1:])
    return len(word) > 2 and any(is_word(stem + "ing") for stem in stems)


def is_participle(word: str) -> bool:
    return kind(word) == "participle" or (not kind(word) and len(word) > 4 and word.endswith("ed"))


def is_gerund(word: str) -> bool:
    is_noun = word.endswith("thing") and word not in ("breathing", "bathing")
    return len(word) > 4 and word.endswith("ing") and not (is_noun or kind(word))


def is_auxiliary(word: str) -> bool:
    """A finite one, which can open a question."""
    is_plain = word_class(word) == "aux" and word not in ("be", "been", "being")
    return is_plain or word.endswith("n't")
