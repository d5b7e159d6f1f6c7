"""From text files to a recording script, with a report of what it covers."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.corpus.script.candidates import filter_sentences, find_sentences, words_of
from hybrid_tts.build.corpus.script.selection import (
    STRATEGIES,
    Budget,
    Prompt,
    at_random,
    common_phrases,
    make_prompt,
)
from hybrid_tts.build.corpus.types import Corpus
from hybrid_tts.errors import SettingsError, TextError
from hybrid_tts.settings.schema import suggestion
from hybrid_tts.system.progress import track
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.scripts import languages_with_scripts, shipped_script
from hybrid_tts.textio.decoding import read_text_file

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ScriptDesign:
    lines: tuple[tuple[str, str], ...]  # id and text, the most useful first
    report: str


def _recorded(corpora: Sequence[Corpus], front_end: FrontEnd) -> Iterator[Prompt]:
    for recording in (recording for corpus in corpora for recording in corpus.recordings):
        try:
            yield make_prompt(recording.text, front_end.transcript(recording.text))
        except TextError as error:
            log.warning("%s is not counted as recorded: %s", recording.id, error)


def _free_ids(corpora: Sequence[Corpus]) -> Iterator[str]:
    # A problem's id is taken too: it is a line not yet recorded, or audio with no line.
    taken = {item.id.casefold() for corpus in corpora for item in corpus.recordings}
    taken |= {item.id.casefold() for corpus in corpora for item in corpus.problems}
    return (name for number in count(1) if (name := f"s{number:04}") not in taken)


def _report(pool: list[Prompt], recorded: list[Prompt], choices: dict[str, list[Prompt]]) -> str:
    diphones = {diphone for prompt in (*pool, *recorded) for diphone in prompt.diphones}
    phrases = common_phrases(pool)
    rows = [f"{'':10}{'sentences':>10}{'minutes':>9}{'diphones':>17}{'common phrases':>16}"]
    for name, chosen in choices.items():
        held = {prompt.text: prompt for prompt in (*recorded, *chosen)}.values()
        covered = len({diphone for prompt in held for diphone in prompt.diphones})
        said = {phrase for prompt in held for phrase in prompt.phrases}
        share = sum(phrases.get(phrase, 0) for phrase in said) / max(sum(phrases.values()), 1)
        minutes = sum(prompt.seconds for prompt in chosen) / 60
        rows.append(
            f"{name:10}{len(chosen):10}{minutes:9.1f}"
            f"{f'{covered} ({covered / len(diphones):.1%})':>17}{share:16.1%}"
        )
    return "\n".join(rows)


def design_script(
    texts: Sequence[Path],
    strategy: str,
    budget: Budget,
    top_up: Sequence[Path] = (),
    code: str = DEFAULT_LANGUAGE,
) -> ScriptDesign:
    """Choose from `texts`, or from the shipped script, what the corpora in `top_up` lack."""
    if strategy not in STRATEGIES:
        raise SettingsError(f"unknown strategy {strategy!r}; {suggestion(strategy, STRATEGIES)}")
    front_end = FrontEnd(language=code)
    language, shipped = front_end.language, shipped_script(front_end.language.code)
    paths = texts or ([shipped] if shipped else [])
    if not paths:
        raise TextError(
            f"there is no shipped script in {language.name}, only in "
            f"{', '.join(languages_with_scripts())}; give a text file to choose from"
        )
    contents = [read_text_file(path, language=code) for path in paths]
    corpora = [load_corpus(path, code) for path in top_up]
    recorded = list(_recorded(corpora, front_end))
    found = (s for content in contents for s in find_sentences(content, language))
    kept, faults = filter_sentences(found, language)
    said = {words_of(prompt.text) for prompt in recorded}
    fresh = [sentence for sentence in kept if words_of(sentence) not in said]
    faults += Counter({"already recorded": len(kept) - len(fresh)})
    left_out = ", ".join(f"{number:,} {fault}" for fault, number in faults.most_common())
    if not fresh:
        raise TextError(
            f"no sentence can be used ({left_out or 'none was found'}); "
            "give more text, in whole sentences of 5 to 15 words"
        )
    log.info("%s sentences to choose from; left out: %s", f"{len(fresh):,}", left_out or "none")
    pool = [make_prompt(text, front_end.transcript(text)) for text in track(fresh, "pronouncing")]
    chosen = budget.take(STRATEGIES[strategy](pool, recorded))
    if len(chosen) == len(pool):
        log.warning("the budget takes every usable sentence; give more text for a real choice")
    choices = {"recorded": recorded} if recorded else {}
    choices |= {strategy: chosen, "random": budget.take(at_random(pool))}
    lines = zip(_free_ids(corpora), (prompt.text for prompt in chosen), strict=False)
    return ScriptDesign(tuple(lines), _report(pool, recorded, choices))
