"""Accuracy of homographs and of guessed pronunciations.

python -m benchmarks.pronunciation [--wikipedia FOLDER] [--mistakes]
"""

import argparse
import logging
from collections.abc import Callable
from pathlib import Path

from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.english.letter_to_sound import letters_to_sounds
from hybrid_tts.text.english.lexicon import listing
from hybrid_tts.text.english.senses import outline, senses
from hybrid_tts.text.frontend import FrontEnd
from recipes.english_words import split_words
from recipes.homograph_examples import listed, wikipedia

References = dict[str, list[Phones]]
Case = tuple[str, int, str, Phones]  # a sentence, an offset, the homograph there, and its phones


def report_homographs(name: str, cases: list[Case], *, show_mistakes: bool) -> None:
    front_end, right = FrontEnd(), 0
    for sentence, start, word, phones in cases:
        words = (each for utterance in front_end.sentences(sentence) for each in utterance.words)
        said = next(
            (each.phones for each in words if each.text == word and each.span[1] > start), ()
        )
        right += outline(said) == outline(phones)
        if show_mistakes and outline(said) != outline(phones):
            print(f"  {word} as {' '.join(said)}: {sentence}")
    print(f"homographs, {name}: {right}/{len(cases)} = {right / len(cases):.1%}")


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wikipedia", type=Path, help="as for recipes/train_homographs.py")
    parser.add_argument("--mistakes", action="store_true", help="list the misread homographs")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    rows = listed(Path(__file__).with_name("homographs_test.txt"))
    cases = [(text, 0, word, phones) for text, word, phones in rows]
    report_homographs("everyday", cases, show_mistakes=arguments.mistakes)
    if arguments.wikipedia:
        held_out = (each for each in wikipedia(arguments.wikipedia) if each.is_held_out)
        cases = [(e.text, e.start, e.word, senses()[e.word][e.sense].phones) for e in held_out]
        report_homographs("Wikipedia", cases, show_mistakes=arguments.mistakes)
    references = {word: [e.phones for e in listing(word).main] for word in split_words()[1]}
    report_guesses("letter-to-sound", letters_to_sounds, references)


if __name__ == "__main__":
    main()
