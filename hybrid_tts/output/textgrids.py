"""A corpus's alignment, as TextGrids."""

import io
import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hybrid_tts.build.alignment import drop_mismatched
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.stopwatch import Stopwatch
from hybrid_tts.build.stages import align_takes
from hybrid_tts.build.takes import gather_takes, phones_of
from hybrid_tts.compose import compose_settings
from hybrid_tts.output.guard import check_own_outputs
from hybrid_tts.speak.labels import Label
from hybrid_tts.system.files import make_folder, replacing
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.utterance import LABEL_RATE
from hybrid_tts.textio.textgrid import Tier, write_textgrid

log = logging.getLogger(__name__)


def write_label(path: Path, label: Label, seconds: float, offset: float = 0.0) -> None:
    """The tiers "words" and "phones" of a recording, whose aligned audio began at `offset`."""
    ends = np.cumsum(label.durations.sum(axis=1)) / LABEL_RATE + offset
    times = [0.0, *np.clip(ends[:-1].round(4), 0, seconds).tolist(), seconds]
    words, phones = Tier("words", io.StringIO()), Tier("phones", io.StringIO())
    spans: dict[int, list[float]] = {}
    for segment, start, end in zip(label.utterance.segments(), times, times[1:], strict=False):
        if start < end:
            phones.add_interval(start, end, segment.phone)
            spans.setdefault(segment.word, [start, end])[1] = end
    for index, (start, end) in spans.items():
        if index >= 0:
            words.add_interval(start, end, label.utterance.words[index].text)
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        write_textgrid(file, [words, phones], seconds)


def write_textgrids(
    corpus: Path,
    out_dir: Path,
    overrides: Sequence[str] = (),
    lexicon: Path | None = None,
    language: str = DEFAULT_LANGUAGE,
) -> int:
    """Write ID.TextGrid for each recording that can be aligned, and return how many."""
    settings = compose_settings("default", overrides)
    takes, problems = gather_takes(corpus, lexicon, language)
    check_own_outputs([out_dir / f"{take.id}.TextGrid" for take in takes])
    make_folder(out_dir)
    with StageCache.opened(settings.compute) as cache:
        aligned = align_takes(takes, phones_of(takes, language), settings, cache, Stopwatch())
    for problem in problems + aligned.problems:
        log.warning("left out %s: %s", problem.id, problem.reason)
    for problem in drop_mismatched(aligned.labelled, settings.align.drop_below)[1]:
        log.warning("check %s: %s", problem.id, problem.reason)
    for item, label in aligned.labelled:
        write_label(out_dir / f"{label.id}.TextGrid", label, item.take.seconds, item.offset())
    return len(aligned.labelled)
