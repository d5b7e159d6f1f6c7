"""Accuracy of homographs and of guessed pronunciations.

python -m benchmarks.pronunciation [--cmudict FILE] [--mistakes]
"""

import argparse
import random
import re
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pycrfsuite

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.lexicon import Lexicon, Phones, language_file
from hybrid_tts.text.english.pronounce import Pronouncer
from hybrid_tts.text.english.taggers import letter_attributes, letters_to_sounds, phones_of_labels
from hybrid_tts.text.frontend import FrontEnd

References = dict[str, list[Phones]]

_PLAIN_WORD = re.compile("[a-z]{2,}")
_SAMPLE, _TRAINING_WORDS = 2000, 50_000
_PRONOUNCER = Pronouncer()


def homograph_cases(name: str) -> Iterator[tuple[str, str, Phones]]:
    """Each sentence, its homograph, and the right phones."""
    for line in Path(__file__).with_name(f"homographs_{name}.txt").read_text("utf-8").splitlines():
        if line.startswith("="):
            _, word, *phones = line.split()
        elif not line.startswith("#"):
            yield line, word, tuple(phones)


def report_homographs(name: str, *, show_mistakes: bool) -> None:
    front_end, lexicon, cases = FrontEnd(), Lexicon(), list(homograph_cases(name))
    right = usual = 0
    for sentence, word, phones in cases:
        words = (each for utterance in front_end.sentences(sentence) for each in utterance.words)
        said = next(each.phones for each in words if each.text == word)
        right += said == phones
        usual += lexicon.lookup(word)[0].phones == phones
        if show_mistakes and said != phones:
            print(f"  {sentence} {' '.join(said)}")
    print(
        f"homographs, {name}: {right}/{len(cases)} = {right / len(cases):.1%}; "
        f"the first entry alone {usual / len(cases):.1%}"
    )


def _edits(said: Phones, reference: Phones) -> int:
    row = list(range(len(reference) + 1))
    for count, phone in enumerate(said, 1):
        above, row = row, [count]
        for index, wanted in enumerate(reference):
            row.append(min(above[index] + (phone != wanted), above[index + 1] + 1, row[-1] + 1))
    return row[-1]


def _unstressed(phones: Phones) -> Phones:
    return tuple(phone.rstrip("012") for phone in phones)


def report_guesses(name: str, guess: Callable[[str], Phones], references: References) -> None:
    """Each word is scored against the nearest of its listed pronunciations."""
    right = stressed = edits = length = 0
    for word, options in references.items():
        said = guess(word)
        wrong, size = min((_edits(_unstressed(said), _unstressed(o)), len(o)) for o in options)
        right, edits, length = right + (wrong == 0), edits + wrong, length + size
        stressed += said in options
    count = len(references)
    print(
        f"{name}: {count} words; words right {right / count:.1%}, with stress "
        f"{stressed / count:.1%}; phones right {1 - edits / length:.1%}"
    )


def _query(statement: str) -> list[tuple[str, ...]]:
    address = f"{language_file('lexicon.db').as_uri()}?mode=ro"
    with closing(sqlite3.connect(address, uri=True)) as database:
        return database.execute(statement).fetchall()


def _labels(alignment: str) -> list[str]:
    """Each letter's sounds, from an alignment such as "k|n}n e|e}i"."""
    labels = []
    for pair in alignment.split():
        letters, _, sounds = pair.partition("}")
        if letters != "_":
            labels += [sounds, *"_" * letters.count("|")]
    return labels


def _train(alignments: list[tuple[str, ...]], path: str) -> Callable[[str], Phones]:
    """A CRF with the shipped model's attributes, trained on these words alone."""
    examples = [(word, _labels(alignment)) for word, alignment in alignments]
    counts = Counter(label for _, labels in examples for label in labels)
    trainer = pycrfsuite.Trainer("ap", {"max_iterations": 3}, verbose=False)
    for word, labels in examples:
        # Training time grows with the square of the number of labels, so rare ones are left out.
        if len(labels) == len(word) and min(counts[label] for label in labels) >= 20:
            trainer.append(letter_attributes(word), labels)
    trainer.train(path)
    tagger = pycrfsuite.Tagger()
    tagger.open(path)
    return lambda word: phones_of_labels(tagger.tag(letter_attributes(word)))


def _is_spelled(word: str, phones: Phones) -> bool:
    """Whether the reference is letter names, as for "bbc" and "dvds"."""
    spelled = (
        _PRONOUNCER.entries(Token(text, (0, 1), text, is_letter=True))[0].phones
        for text in (word, word[:-1] + "'s")
    )
    return any(_edits(_unstressed(each), _unstressed(phones)) <= 1 for each in spelled)


def _unseen_words(cmudict: Path, known: set[str]) -> References:
    references: References = {}
    for line in cmudict.read_text("utf-8").lower().splitlines():
        head, *phones = line.partition("#")[0].split() or [""]
        word = head.partition("(")[0]
        if _PLAIN_WORD.fullmatch(word) and word not in known:
            references.setdefault(word, []).append(tuple(phones))
    return {word: each for word, each in references.items() if not _is_spelled(word, each[0])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cmudict", type=Path, help="cmudict.dict, for words the lexicon lacks")
    parser.add_argument("--mistakes", action="store_true", help="list the misread homographs")
    arguments = parser.parse_args()
    for name in ("tune", "test"):
        report_homographs(name, show_mistakes=arguments.mistakes)
    alignments = _query("SELECT word, alignment FROM g2p_alignments")
    if arguments.cmudict:
        known = {row[0] for row in alignments + _query("SELECT word FROM word_phonemes")}
        unseen = _unseen_words(arguments.cmudict, known)
        report_guesses("shipped model, words outside its lexicon", letters_to_sounds, unseen)
    plain = sorted({row[0]: row for row in alignments if _PLAIN_WORD.fullmatch(row[0])}.values())
    random.Random(0).shuffle(plain)
    lexicon = Lexicon()
    held_out = {word: [e.phones for e in lexicon.lookup(word)] for word, _ in plain[:_SAMPLE]}
    held_out = {word: options for word, options in held_out.items() if options}
    report_guesses("shipped model, words of its lexicon", letters_to_sounds, held_out)
    with TemporaryDirectory() as folder:
        guess = _train(plain[_SAMPLE : _SAMPLE + _TRAINING_WORDS], f"{folder}/model.crf")
        report_guesses("retrained model, the same words held out", guess, held_out)


if __name__ == "__main__":
    main()
