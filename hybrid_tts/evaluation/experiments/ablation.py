"""Running an experiment: voices, speech, verdicts, and then the report."""

import json
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, fields, replace
from pathlib import Path

from filelock import FileLock, Timeout
from msgspec import structs

from hybrid_tts.build.runtime.workers import check_compute, run_tasks
from hybrid_tts.errors import OutputError
from hybrid_tts.evaluation.experiments.conditions import plan_conditions
from hybrid_tts.evaluation.experiments.experiment import Experiment
from hybrid_tts.evaluation.experiments.report import write_page
from hybrid_tts.evaluation.experiments.runs import AUDIO_NAME, RUNS_NAME, Run
from hybrid_tts.evaluation.experiments.voices import VoiceSource, prepare_voices
from hybrid_tts.evaluation.results import Result, write_csv, write_sentence_csv, write_summary_csv
from hybrid_tts.evaluation.scoring import judged_results
from hybrid_tts.evaluation.sentences import Sentence
from hybrid_tts.evaluation.significance import Comparison, compare
from hybrid_tts.evaluation.speaking import Sample, recording_of, warn_if_recorded
from hybrid_tts.recognition.judges import Judges
from hybrid_tts.settings.build import ComputeSettings
from hybrid_tts.settings.compose import compose_settings
from hybrid_tts.system.files import make_folder, replacing
from hybrid_tts.system.progress import track
from hybrid_tts.voice import Voice

CONDITIONS_VERSION = 1
_REPORT_FILES = ("index.html", "results.csv", "sentences.csv", "comparisons.csv", "conditions.json")

log = logging.getLogger(__name__)


@contextmanager
def _lock_folder(out_dir: Path) -> Iterator[None]:
    if not (out_dir / RUNS_NAME / ".lock").exists():
        for name in (*_REPORT_FILES, AUDIO_NAME, RUNS_NAME):
            if (out_dir / name).exists():
                raise OutputError(
                    f"{out_dir} is not an experiment's folder and holds {name}; choose a new folder"
                )
    make_folder(out_dir / RUNS_NAME)
    (out_dir / RUNS_NAME / ".lock").touch()  # marks the folder as an experiment's
    try:
        with FileLock(out_dir / RUNS_NAME / ".running", timeout=0):
            yield
    except Timeout:
        raise OutputError(
            f"another experiment is writing to {out_dir}; wait for it, or choose another folder"
        ) from None


def _speak(runs: Sequence[Run], compute: ComputeSettings) -> list[Sample]:
    done = {run.condition.name: run.finished() for run in runs}
    due = [run for run in runs if not done[run.condition.name]]
    log.info("%d of %d conditions are already spoken", len(runs) - len(due), len(runs))
    for folder in dict.fromkeys(run.voice for run in due if run.voice):
        warn_if_recorded(Voice.load(folder), due[0].sentences)
    if due:
        needed = {due[0].out_dir, *(run.voice for run in due if run.voice)}
        needed.update(sentence.recording for sentence in due[0].sentences if sentence.recording)
        outputs = run_tasks(Run.perform, [(run,) for run in due], compute, sorted(needed))
        done |= {due[n].condition.name: new for n, new in track(outputs, "speaking", len(due))}
    return [sample for samples in done.values() for sample in samples or ()]


def _write_conditions(path: Path, title: str, runs: Sequence[Run]) -> None:
    sentences = runs[0].sentences
    data = {
        "format_version": CONDITIONS_VERSION,
        "title": title,
        "sentences": [{"id": sentence.id, "text": sentence.text} for sentence in sentences],
        "conditions": [
            {
                "name": run.condition.name,
                "speech": run.condition.speech,
                "settings": run.condition.settings(),
                "audio": f"{AUDIO_NAME}/{run.condition.name}",
            }
            for run in runs
        ],
    }
    with replacing(path) as draft:
        draft.write_text(json.dumps(data, indent=2))


def run_experiment(
    experiment: Experiment,
    arguments: Sequence[str],
    source: VoiceSource,
    sentences: Sequence[Sentence],
    judges: Judges,
    out_dir: Path,
    jobs: int | None = None,
) -> list[Result]:
    """Run what `out_dir` does not yet hold, and write the report of all the conditions there."""
    of_compute = [item for item in arguments if re.match(r"\+*compute[.=]", item)]
    compute = compose_settings(source.recipe, of_compute).compute
    compute = structs.replace(compute, jobs=jobs or compute.jobs)
    check_compute(compute)
    if not source.corpora:  # only a build takes compute.* settings
        arguments = [item for item in arguments if item not in of_compute]
    sentences = [replace(s, recording=s.recording and s.recording.absolute()) for s in sentences]
    conditions = plan_conditions(experiment, arguments, source.default_mode())
    models, out_dir = judges.models(), out_dir.absolute()
    if any(condition.speech != "tts" for condition in conditions):
        recording_of(sentences[0])  # refuses sentences without recordings
    with _lock_folder(out_dir):
        voices = prepare_voices(source, conditions, out_dir / "voices")
        runs = [Run(item, voices.get(item.name), sentences, out_dir) for item in conditions]
        spoken = _speak(runs, compute)
        _write_conditions(out_dir / "conditions.json", experiment.title, runs)
        results = judged_results([item.name for item in conditions], spoken, judges)
        settings = [" ".join(condition.settings()) for condition in conditions]
        comparisons = compare(results)
        write_summary_csv(out_dir / "results.csv", results, settings)
        write_sentence_csv(out_dir / "sentences.csv", results)
        header = [field.name for field in fields(Comparison)]
        write_csv(out_dir / "comparisons.csv", header, map(astuple, comparisons))
        used = [f"{model}{' in bfloat16' * judges.bfloat16}" for model in models.values()]
        write_page(out_dir / "index.html", experiment, results, settings, comparisons, used)
    return results
