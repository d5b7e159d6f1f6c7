"""Every answer, as CSV."""

from pathlib import Path

from hybrid_tts.evaluation.results import write_csv
from hybrid_tts.listening.store import Store
from hybrid_tts.listening.study import load_study

COLUMNS = (
    *("listener", "screen", "position", "practice"),
    *("sentence", "text", "system", "answer", "answered"),
)


def export_answers(folder: Path, path: Path) -> int:
    """Write a row for each sample that was judged, and return their number."""
    study, rows = load_study(folder), []
    for clip in Store(folder, study).answers():
        item, answer = study.sentences[clip.sentence], clip.answer
        if study.kind == "artefacts":
            phones = item.timings[clip.system].phones
            answer = " ".join(f"{phones[index].phone}:{index + 1}" for index in sorted(answer))
        place = (clip.listener + 1, clip.screen + 1, clip.position + 1)
        heard = (item.id, item.text, study.systems[clip.system])
        rows.append((*place, int(clip.sentence < study.practice), *heard, answer, clip.answered))
    write_csv(path, COLUMNS, rows)
    return len(rows)
