"""Whether a sentence with no closing mark has the form of a question."""

from msgspec.structs import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.parts_of_speech import word_class
from hybrid_tts.text.english.typed_words import (
    SUBJECTS,
    could_be_verb,
    is_adverb,
    is_auxiliary,
    is_gerund,
    is_lead_in,
    is_participle,
    kind,
)

_PRONOUNS = {*SUBJECTS, "it", "there"}
_IRREGULAR = {"can't": "can", "won't": "will", "shan't": "shall", "ain't": "is"}
_MAX_TYPED = 16  # words; a longer sentence with commas is edited prose
_BE = {"am", "is", "are", "was", "were"}
_SINGULAR, _PLURAL = {"he", "she", "it", "there"}, {"you", "we", "they"}
_AGREES_WITH = {
    "am": {"i"}, "is": _SINGULAR, "was": {"i", *_SINGULAR}, "does": _SINGULAR, "has": _SINGULAR,
    "are": {"there", *_PLURAL}, "were": {"there", *_PLURAL}, "do": {"i", *_PLURAL},
    "have": {"i", "there", *_PLURAL}, "may": {"i", "we"}, "had": _PLURAL,
}  # fmt: skip
# Openings of orders and conditions.
_NOT_ASKING = {
    "don't you dare", "don't you worry", "don't you ever", "don't you forget", "should you need",
    "should you wish", "should you have", "should you require", "had we known", "had they known",
}  # fmt: skip
_ELLIPTIC = {"about", "come", "not", "if", "for", "else", "now", "next", "so", "me"}  # "how about"
# What follows these is reported or compared, and not asked.
_EMBEDDING = {
    "know", "knows", "wonder", "wondering", "see", "ask", "asked", "remember", "forget", "forgot",
    "understand", "sure", "idea", "care", "neither", "nor", "as", "than", "only", "never", "thing",
    "problem", "trouble", "truth", "point", "fact", "here", "to", "not",
}  # fmt: skip


def _is_plural(word: str) -> bool:
    return word.endswith("s") or word in ("children", "people", "these", "those", "any")


def _is_predicate(word: str) -> bool:
    return is_gerund(word) or is_participle(word) or kind(word) == "state"


def _has_own_verb(auxiliary: str, words: list[str]) -> bool:
    """Whether the verb that the auxiliary needs follows a subject at the start of `words`."""
    for index in range(1, min(len(words), 6)):
        word, head = words[index], words[index - 1]
        if word_class(head) == "det" and head not in ("this", "that", "these", "those"):
            continue
        if (word in ("to", "and", "or") and kind(head) != "address") or word in SUBJECTS:
            return False
        if auxiliary in ("do", "have") and not any(map(_is_plural, words[:index])):
            continue
        if auxiliary in ("has", "have"):
            if is_participle(word) or word in ("come", "run", "put"):
                return True
        elif kind(word) == "verb":
            return True
        elif is_participle(word) or is_auxiliary(word):  # "Will Smith was here"
            return False
        elif could_be_verb(word) and auxiliary != "do":
            # In "did the shopping list" it is a noun.
            return auxiliary != "did" or index + 1 < len(words) or index == 1
    return False


def _auxiliary(word: str) -> str:
    return _IRREGULAR.get(word, word.removesuffix("n't")) if is_auxiliary(word) else ""


def _is_inverted_with_pronoun(words: list[str]) -> bool:
    if len(words) < 2 or not (auxiliary := _auxiliary(words[0])):
        return False
    if words[:2] == ["aren't", "i"]:
        return True
    if words[1] not in _AGREES_WITH.get(auxiliary, _PRONOUNS) or " ".join(words[:3]) in _NOT_ASKING:
        return False
    if words[1] == "it" and auxiliary in ("did", "has"):  # "did it myself"
        return _has_own_verb(auxiliary, words[1:]) or "".join(words[2:3]) in ("rain", "snow")
    return words[1] != "there" or len(words) > 2


def _asks_yes_or_no(words: list[str], *, may_have_subject: bool) -> bool:
    """The word before may be the subject ("mum is the best"), and a typist may drop one."""
    if _is_inverted_with_pronoun(words):
        return True
    if len(words) < 3 or words[1] in _PRONOUNS:
        return not may_have_subject and words[1:] == ["that"] and words[0] in ("is", "was")
    auxiliary, subject = _auxiliary(words[0]), words[1]
    if auxiliary in ("", "am", "had", "may") or words[0] == "don't":
        return False
    is_determined = word_class(subject) == "det"
    is_bare = word_class(subject) == "content" and not (
        _is_predicate(subject) or is_adverb(subject) or kind(subject) == "verb"
    )
    if not (is_determined or is_bare) or subject == "no":
        return False
    if auxiliary == "does" and not may_have_subject and len(words) > 3:
        return True
    if auxiliary not in _BE:
        return _has_own_verb(auxiliary, words[1:])
    if subject in ("a", "an") or (may_have_subject and auxiliary in ("is", "was")):
        has_degree = words[2] in ("bit", "little", "lot")
        is_pointed = subject in ("this", "that")
        return is_pointed or (_is_predicate(words[-1]) and len(words) > 3 and not has_degree)
    return True


def _asks_wh(words: list[str]) -> bool:
    if words[0] in ("at", "in", "for", "to", "from", "on", "with", "since", "until"):
        words = words[1:]
    if not words or word_class(words[0]) != "wh":
        return False
    first, second, third = [*words, "", ""][:3]
    if "'" in first or is_auxiliary(second):
        return True
    if second in _ELLIPTIC:
        return True
    if second == "you":  # "where you going"
        return is_gerund(third)
    if second == "the" and third in ("hell", "heck"):
        return True
    if second in _PRONOUNS or second == "to" or word_class(second) == "det" or "'" in second:
        return False
    if first == "how" and second in ("much", "many", "long", "far", "often", "old", "soon"):
        return third not in _PRONOUNS and third != "to"
    if first in ("who", "which", "whose"):
        return bool(second)
    if first == "why":
        return could_be_verb(second) and not is_auxiliary(third)
    if first == "what" and (is_participle(second) or second in ("time", "hurts", "went", "makes")):
        return third not in ("is", "was") or second == "time"  # "what happened was..."
    if first in ("when", "where"):
        return False
    for index in range(2, min(len(words), 5)):  # "which one do you want"
        if words[index] in _PRONOUNS:
            return False
        if is_auxiliary(words[index]):
            return first != "how" or index + 1 < len(words)
    return False


def _opens_question(words: list[str]) -> bool:
    """At the start of a clause, or after its lead-ins."""
    for index, word in enumerate(words):
        rest, before = words[index:], words[index - 1] if index else ""
        if before == "so" and len(rest) == 2 and is_auxiliary(word):  # "so do I"
            return False
        may_have_subject = kind(before) == "address" or before in ("now", "then", "so", "right")
        if _asks_wh(rest) or _asks_yes_or_no(rest, may_have_subject=may_have_subject):
            return True
        if word == "you" and len(rest) > 1 and not before.endswith(("thanks", "and")):
            is_short = len(rest) == 2 and rest[1] in ("okay", "alright", "there", "sure", "ready")
            return is_short or is_gerund(rest[1])
        if not is_lead_in(word):
            return False
    return False


def _later_opening(words: list[str]) -> int:
    """Where a question follows a name or a statement with no comma between them; otherwise 0."""
    for index in range(1, len(words) - 1):
        before, rest = words[index - 1], words[index:]
        if before in _EMBEDDING or is_auxiliary(before) or word_class(before) in ("wh", "det"):
            continue
        if word_class(rest[0]) == "wh":
            is_name = index == 1 and word_class(before) == "content" and not kind(before)
            is_direct = _is_inverted_with_pronoun(rest[1:]) or _is_inverted_with_pronoun(rest[2:])
            if is_direct or rest[0] in ("where's", "how's") or (is_name and "'" in rest[0]):
                return index
        elif _is_inverted_with_pronoun(rest) and before not in ("i", "we", "they", "he", "she"):
            if len(rest) == 2:  # a tag
                if rest[0].endswith("n't") or rest in (["will", "you"], ["are", "you"]):
                    return index
            elif before == "you" and words[index - 2] not in ("thank", "love", "miss"):
                continue
            elif before != "so" and (
                index == 1 or (rest[1] in ("you", "i", "we") and rest[0] not in ("had", "was"))
                or (rest[0] == "is" and kind(before) == "state")
            ):  # fmt: skip
                return index
    return 0


def _stands_alone(words: list[str], earlier: list[Token]) -> bool:
    """Whether a clause does not just continue earlier ones, as in "my son, who is six"."""
    if all(is_lead_in(token.text) for token in earlier):
        return True
    if any(_is_inverted_with_pronoun(words[index:]) for index in range(3)):
        return True
    if words[0].partition("'")[0] in ("who", "which", "whose", "and", "but", "or"):
        return False
    first = earlier[0].text.partition("'")[0]
    is_whole = len(earlier) == 1 or first in _PRONOUNS or first in ("if", "when", "thank")
    return is_whole and len(earlier) + len(words) <= _MAX_TYPED


def with_question_mark(sentence: list[Token]) -> list[Token]:
    """A statement that runs on into the question also gets a comma."""
    if not sentence[-1].is_unmarked:
        return sentence
    tokens, start = list(sentence), 0
    for end, token in enumerate(sentence, 1):
        if not token.punctuation:
            continue
        words = [each.text.upper() if each.is_letter else each.text for each in sentence[start:end]]
        asks = _opens_question(words) and _stands_alone(words, sentence[:start])
        if not asks and (opening := _later_opening(words)):
            asks, previous = True, tokens[start + opening - 1]
            if previous.pause_seconds is None:
                tokens[start + opening - 1] = replace(previous, punctuation=",", pause=opening > 1)
        if asks:
            return [*tokens[:-1], replace(tokens[-1], punctuation="?")]
        start = end
    return sentence
