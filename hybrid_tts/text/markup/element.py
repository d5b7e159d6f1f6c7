"""An SSML element, as the reader of the markup hands it to a language."""

from msgspec import Struct

from hybrid_tts.text.utterance import Prosody

SPELLED = ("characters", "character", "spell-out", "letters", "verbatim")  # kinds of <say-as>


class Element(Struct, frozen=True):
    name: str
    attributes: dict[str, str]
    prosody: Prosody
    line: int
    start: int

    def keyword(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default).strip().lower()

    @property
    def kind(self) -> str:
        """What a <say-as> holds."""
        kind, form = self.keyword("interpret-as").removeprefix("vxml:"), self.keyword("format")
        return form if kind == "number" and form in ("ordinal", "digits", "telephone") else kind
