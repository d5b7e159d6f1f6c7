"""Which questions end with a rise: yes-or-no and tag questions do, wh-questions do not."""

from collections.abc import Iterator, Sequence

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.parts_of_speech import word_class

# Words that can stand before the one that asks.
_LEAD_INS = {
    "well", "now", "then", "okay", "oh", "ah", "um", "uh", "hey", "hi", "hello", "yes", "yeah",
    "no", "please", "sorry", "anyway", "also", "just", "exactly", "precisely", "roughly", "really",
    "approximately", "actually", "honestly", "seriously", "still", "alright", "right", "wait",
    "however", "besides", "say", "look", "out", "up", "according", "like", "otherwise", "plus",
}  # fmt: skip
_TAGS = {"right", "okay", "correct", "yes", "no", "eh", "huh", "yeah", "remember", "agreed"}
_ASIDES = {"think", "suppose", "reckon", "say", "mean", "ask", "know"}  # "..., do you think?"
_SUBJECTS = {"anyone", "anybody", "someone", "somebody", "everyone", "anything", "everything"}


def _is_wh(token: Token) -> bool:
    return word_class(token.text) == "wh" and not token.is_letter


def _is_auxiliary(token: Token) -> bool:
    return word_class(token.text) == "aux" or token.text.endswith("n't")


def _is_subject(token: Token) -> bool:
    is_name = token.written.istitle()
    return word_class(token.text) in ("pron", "det") or token.text in _SUBJECTS or is_name


def _clauses(sentence: Sequence[Token]) -> Iterator[list[Token]]:
    clause = []
    for token in sentence:
        clause.append(token)
        if token.punctuation:
            yield clause
            clause = []


def _without_lead_in(clause: list[Token]) -> list[Token]:
    for index, token in enumerate(clause):
        if token.text not in _LEAD_INS and word_class(token.text) not in ("conj", "prep"):
            return clause[index:]
    return []


def _is_inverted(clause: list[Token]) -> bool:
    return len(clause) > 1 and _is_auxiliary(clause[0]) and _is_subject(clause[1])


def _asks_wh(clause: list[Token], *, is_last: bool) -> bool:
    first, *rest = clause
    if _is_wh(first):
        # Before a subject it opens a subordinate clause: "When you go, ..."
        is_subordinate = bool(rest) and "'" not in first.text and _is_subject(rest[0])
        is_oath = len(rest) > 1 and rest[1].text in ("hell", "heck", "devil")
        return is_oath or not is_subordinate or (is_last and first.text not in ("when", "where"))
    # After a name or a phrase with no comma: "John where are you?"
    index = next((index for index, token in enumerate(clause) if _is_wh(token)), 0)
    if not index or any(_is_auxiliary(t) or word_class(t.text) == "pron" for t in clause[:index]):
        return False
    following = clause[index + 1 : index + 5]
    return "'" in clause[index].text or any(_is_inverted(following[n:]) for n in range(3))


def rises(sentence: Sequence[Token]) -> bool:
    """The last clause that asks something decides. A lone "What?" asks for a repeat, and rises."""
    if sentence[-1].punctuation != "?":
        return False
    if len(sentence) == 1:
        return True
    clauses, asked = list(_clauses(sentence)), ""
    for whole in clauses:
        is_last = whole is clauses[-1]
        if is_last and len(whole) == 1 and whole[0].text in _TAGS:
            return True
        if not (clause := _without_lead_in(whole)):
            continue
        if _is_inverted(clause):
            is_aside = asked == "wh" and len(clause) <= 4 and clause[-1].text in _ASIDES
            asked = asked if is_aside else "yes-no"
        elif _asks_wh(clause, is_last=is_last):
            is_relative = asked and clause[0].text.partition("'")[0] in ("who", "whose", "which")
            asked = asked if is_relative else "wh"
    return asked != "wh"
