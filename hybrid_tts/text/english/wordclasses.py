"""Coarse parts of speech from closed lists. Trained voices depend on them: do not move words."""

_CLASSES = {
    "det": """a an the this that these those each every either neither some any no another all both
        my your his its our their""",
    "prep": """about above across after against along among around at before behind below beneath
        beside between beyond by despite during for from in into of on onto over per since through
        to toward towards under until till upon via with within without""",
    "conj": "and but or nor so yet if because although though unless whether while as than",
    "pron": "i me you he him she her it we us they them there",
    "aux": """am is are was were be been being have has had do does did will would shall should can
        could may might must""",
    "wh": "who whom whose what which when where why how",
}
_CLASS_OF_WORD = {word: name for name, words in _CLASSES.items() for word in words.split()}


def word_class(word: str) -> str:
    """The class of a lower-case word. "She'll" goes with "she"; "isn't", stressed, is content."""
    host, _, clitic = word.partition("'")
    return "content" if clitic == "t" else _CLASS_OF_WORD.get(host, "content")
