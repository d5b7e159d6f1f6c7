"""English text to utterances."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import cast

from hybrid_tts.text.english.cues import read_cues
from hybrid_tts.text.english.homographs import choose_phones
from hybrid_tts.text.english.letters import with_letter_names
from hybrid_tts.text.english.lexicon import Entry, Phones
from hybrid_tts.text.english.overrides import entry_key
from hybrid_tts.text.english.phrasing import phrase
from hybrid_tts.text.english.pronounce import Pronouncer
from hybrid_tts.text.english.sentences import split_sentences
from hybrid_tts.text.english.wordclasses import word_class
from hybrid_tts.text.markup.ssml import read_ssml
from hybrid_tts.text.script import Cue, Script, plain_script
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
        for sentence in self._sentences(read_ssml(text) if ssml else plain_script(text), lexicon):
            for cues in phrase(sentence):
                yield Utterance(
                    tuple(self._words(cues, with_alternatives=False)),
                    ends_paragraph=cues[-1].paragraph,
                    opening_seconds=cues[0].opening_seconds,
                    marks=tuple(_marks(cues)),
                )

    def transcript(self, text: str) -> Utterance:
        """All that one recording says, with other pronunciations for the aligner to try."""
        return Utterance(
            tuple(
                word
                for cues in self._sentences(plain_script(text), None)
                for word in self._words(cues, with_alternatives=True)
            )
        )

    def _sentences(
        self, script: Script, lexicon: Mapping[str, Phones] | None
    ) -> Iterator[list[Cue]]:
        lexicons = [each for each in (lexicon, self._lexicon) if each]
        is_empty = True
        for sentence in split_sentences(read_cues(script, lexicons)):
            is_empty = False
            yield with_letter_names(cast(list[Cue], sentence))
        if is_empty:
            raise NoWordsError("There is nothing to speak; give some English words or numbers.")

    def _words(self, cues: list[Cue], *, with_alternatives: bool) -> Iterator[Word]:
        entries = [
            (Entry(cue.phones),) if cue.phones else self._pronouncer.entries(cue) for cue in cues
        ]
        chosen = choose_phones(cues, entries)
        for cue, options, phones in zip(cues, entries, chosen, strict=True):
            others = (entry.phones for entry in options if entry.phones != phones)
            yield Word(
                text=cue.text,
                phones=cue.phones or phones,
                pos="content" if cue.is_letter else word_class(cue.text),
                punctuation=cue.punctuation,
                pause=cue.pause,
                span=cue.span,
                alternatives=tuple(dict.fromkeys(others)) if with_alternatives else (),
                prosody=cue.prosody,
                pause_seconds=cue.pause_seconds,
            )


def _marks(cues: list[Cue]) -> Iterator[tuple[str, int]]:
    for index, cue in enumerate(cues):
        yield from ((name, index) for name in cue.marks_before)
        yield from ((name, index + 1) for name in cue.marks_after)
