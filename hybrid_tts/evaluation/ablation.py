"""Running an experiment: voices, speech, verdicts, and then the report with its plots."""

import base64
import io
import json
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path

import jinja2
from filelock import FileLock, Timeout
from matplotlib.figure import Figure
from msgspec import structs

from hybrid_tts.build.runtime.workers import check_compute, run_tasks
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import OutputError
from hybrid_tts.evaluation.conditions import Condition, Experiment, plan_conditions
from hybrid_tts.evaluation.results import (
    MEASURES,
    Result,
    Sample,
    Score,
    measure_names,
    write_csv,
    write_sentence_csv,
    write_summary_csv,
)
from hybrid_tts.evaluation.scoring import (
    System,
    copy_recordings,
    judged_results,
    recording_of,
    speak_sentences,
    warn_if_recorded,
    with_distortion,
)
from hybrid_tts.evaluation.sentences import Sentence
from hybrid_tts.evaluation.significance import LEVEL, Comparison, compare
from hybrid_tts.evaluation.voices import VoiceSource, code_digest, prepare_voices
from hybrid_tts.recognition.judges import Judges
from hybrid_tts.settings.build import ComputeSettings
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.system.files import file_digest, is_signed, make_folder, replacing
from hybrid_tts.system.progress import track
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.voice import Voice

TEMPLATE = Path(__file__).parent / "templates" / "report.html"
SENTENCES_SHOWN = 10
_COLOUR = "#1f5fa8"
RUNS_NAME, AUDIO_NAME = "runs", "audio"
CONDITIONS_VERSION = 1
_REPORT_FILES = ("index.html", "results.csv", "sentences.csv", "comparisons.csv", "conditions.json")

log = logging.getLogger(__name__)


def _plot(measure: str, results: Sequence[Result]) -> str:
    """Each sentence as a dot, below the mean and its interval. Returns an SVG data URL."""
    shown = [result for result in results if measure in result.summary]
    figure = Figure(figsize=(5, 0.9 + 0.32 * len(shown)), layout="constrained")
    axes = figure.subplots()
    for row, result in enumerate(shown):
        values = [item.scores[measure].value for item in result.samples if measure in item.scores]
        axes.plot(values, [row + 0.27] * len(values), ".", color="0.45", alpha=0.45)
        estimate = result.summary[measure]
        if estimate.low is not None and estimate.high is not None:
            axes.plot([estimate.low, estimate.high], [row, row], color=_COLOUR, linewidth=2.5)
        axes.plot(estimate.value, row, "o", color=_COLOUR)
    names = [r.name if len(r.name) <= 36 else f"{r.name[:12]}…{r.name[-23:]}" for r in shown]
    axes.set_yticks(range(len(shown)), names, fontsize=9)
    axes.set_ylim(len(shown) - 0.5, -0.5)
    axes.set_title(MEASURES[measure].title, fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="x", color="0.92")
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"


def write_page(
    path: Path,
    experiment: Experiment,
    results: Sequence[Result],
    settings: Sequence[str],
    comparisons: Sequence[Comparison],
    judges: Sequence[str],
) -> None:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(TEMPLATE.read_text("utf-8")).render(
        experiment=experiment,
        results=results,
        settings=settings,
        measures={name: MEASURES[name] for name in measure_names(results)},
        plots={name: _plot(name, results) for name in measure_names(results)},
        comparisons=comparisons,
        level=LEVEL,
        judges=judges,
        shown=SENTENCES_SHOWN,
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", newline="\n")


@dataclass(frozen=True)
class Run:
    """One condition's speech and measures, kept so that an experiment resumes."""

    condition: Condition
    voice: Path | None  # None for natural speech
    sentences: Sequence[Sentence]
    out_dir: Path

    @property
    def audio(self) -> Path:
        return self.out_dir / AUDIO_NAME / self.condition.name

    @property
    def record(self) -> Path:
        return self.out_dir / RUNS_NAME / f"{self.condition.name}.json"

    def key(self) -> str:
        """Covers everything that the speech depends on."""
        condition = self.condition
        parts: list[object] = [code_digest(), condition.speech]
        parts += [(s.id, s.text, s.recording and file_digest(s.recording)) for s in self.sentences]
        if self.voice:
            voice = Voice.load(self.voice)
            lexicon = self.voice / LEXICON_NAME
            parts += [
                voice.mode(condition.mode, condition.overrides),
                structs.replace(voice.inventory.manifest, settings={}),  # those are only a record
                voice.inventory.excluded.tolist(),
                file_digest(lexicon) if lexicon.exists() else None,
            ]
        return cache_key(*parts)

    def finished(self) -> list[Sample] | None:
        """The stored result, if its key and its audio are unchanged."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads(self.record.read_bytes())
            samples = []
            for sentence, row in zip(self.sentences, record["sentences"], strict=True):
                scores = {name: Score(*score) for name, score in row["scores"].items()}
                samples.append(Sample(sentence, self.audio / f"{sentence.id}.wav", scores))
                if file_digest(samples[-1].path) != row["sha256"]:
                    return None
            return samples if record["key"] == self.key() else None
        return None

    def perform(self) -> list[Sample]:
        condition, key = self.condition, self.key()
        for stale in filter(is_signed, self.audio.glob("*.wav")):
            stale.unlink()
        if self.voice is None:
            samples = copy_recordings(self.sentences, self.audio)
        else:
            voice, is_copy = Voice.load(self.voice), condition.speech == "copy"
            system = System(voice, condition.mode, condition.overrides, is_copy)
            spoken = speak_sentences(system, self.sentences, self.audio)
            samples = [with_distortion(sample) for sample in spoken]
        rows = [{"sha256": file_digest(item.path), "scores": item.scores} for item in samples]
        with replacing(self.record) as draft:
            draft.write_text(json.dumps({"key": key, "sentences": rows}), "utf-8", newline="\n")
        return samples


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
        draft.write_text(json.dumps(data, indent=2), "utf-8", newline="\n")


def run_experiment(
    experiment: Experiment,
    arguments: Sequence[str],
    source: VoiceSource,
    sentences: Sequence[Sentence],
    judges: Judges,
    out_dir: Path,
    jobs: int | None = None,
    folders: Sequence[Path] = (),
) -> list[Result]:
    """Run what `out_dir` does not yet hold, and write the report of all the conditions there."""
    of_compute = [item for item in arguments if re.match(r"\+*compute[.=]", item)]
    compute = compose_settings(source.recipe, of_compute).compute
    compute = structs.replace(compute, jobs=jobs or compute.jobs)
    check_compute(compute)
    if not source.corpora:  # only a build takes compute.* settings
        arguments = [item for item in arguments if item not in of_compute]
    sentences = [replace(s, recording=s.recording and s.recording.absolute()) for s in sentences]
    conditions = plan_conditions(experiment, arguments, source.default_mode(), folders)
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
