"""Whether "a" is the article or the letter. Other letters have only their names."""

from msgspec.structs import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.parts_of_speech import word_class

_LABELS = {
    "letter", "plan", "vitamin", "grade", "type", "option", "class", "group", "section", "part",
    "point", "exhibit", "appendix", "figure", "table", "team", "model", "series", "hepatitis",
    "column", "row", "gate", "block", "size", "side", "capital", "lowercase", "uppercase", "press",
}  # fmt: skip
_NEVER_AFTER_ARTICLE = {
    "is", "was", "and", "or", "of", "as", "the", "has", "comes", "stands", "equals", "implies",
}  # fmt: skip
_BETWEEN_LETTERS = ("to", "for", "plus", "minus", "times", "over", "sub")


def _is_letter(tokens: list[Token], index: int) -> bool:
    token = tokens[index]
    before = [each.text for each in tokens[max(index - 2, 0) : index] if not each.punctuation]
    if token.punctuation or index + 1 == len(tokens):
        # A break that markup puts after an article does not make it a letter.
        return token.pause_seconds is None or token.punctuation != ","
    after = tokens[index + 1]
    then = tokens[index + 2].text if index + 2 < len(tokens) else ""
    if after.text in _NEVER_AFTER_ARTICLE or (after.text in _BETWEEN_LETTERS and len(then) == 1):
        return True
    if after.text in ("squared", "cubed") and then in ("", "plus", "minus", "equals"):
        return True
    if before[-1:] == ["an"] or (after.text == "b" and not before):
        return True
    if before == ["the", "letter"] and (
        word_class(after.text) != "content" or after.text[-1] == "s"
    ):
        return True
    is_capital = token.written == "A" and not after.written.isupper()
    return is_capital and bool(before) and before[-1] in _LABELS


def with_letter_names(tokens: list[Token]) -> list[Token]:
    return [
        replace(token, is_letter=True) if token.text == "a" and _is_letter(tokens, index) else token
        for index, token in enumerate(tokens)
    ]
