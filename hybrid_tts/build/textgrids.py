"""A corpus's alignment, as TextGrids."""

import logging
from collections.abc import Sequence
from pathlib import Path

from hybrid_tts.settings.compose import compose_settings
from hybrid_tts.system.extras import require
from hybrid_tts.system.files import make_folder

log = logging.getLogger(__name__)


def write_textgrids(corpus: Path, out_dir: Path, overrides: Sequence[str] = ()) -> int:
    """Write ID.TextGrid for each recording that can be aligned, and return how many."""
    settings = compose_settings("default", overrides)
    require("train", "joblib", "praatio")
    from hybrid_tts.align.textgrid import write_textgrid
    from hybrid_tts.align.viterbi import Alignment
    from hybrid_tts.build.alignment import drop_mismatched
    from hybrid_tts.build.runtime.stage_cache import StageCache
    from hybrid_tts.build.stages import align_takes
    from hybrid_tts.build.takes import gather_takes

    takes, problems = gather_takes([corpus])
    make_folder(out_dir)
    aligned = align_takes(takes, settings, StageCache(settings.compute))
    for problem in problems + aligned.problems:
        log.warning("left out %s: %s", problem.id, problem.reason)
    for problem in drop_mismatched(aligned.labelled, settings.align.drop_below)[1]:
        log.warning("check %s: %s", problem.id, problem.reason)
    for item, label in aligned.labelled:
        alignment = Alignment(label.utterance, label.durations, label.score, label.phone_scores)
        write_textgrid(
            out_dir / f"{label.id}.TextGrid", alignment, item.take.seconds, item.offset()
        )
    return len(aligned.labelled)
