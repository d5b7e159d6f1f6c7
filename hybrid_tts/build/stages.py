"""The order of a build's stages."""

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import yaml

from hybrid_tts.build.alignment import Labelled, drop_misfits, label_takes
from hybrid_tts.build.analysis import analyse_takes, choose_rate, find_speaker
from hybrid_tts.build.networks import held_out, train_networks, write_examples
from hybrid_tts.build.packing import drafting, pack_files
from hybrid_tts.build.pooling import gather_pool
from hybrid_tts.build.report import BuildReport
from hybrid_tts.build.takes import Take, gather_takes
from hybrid_tts.build.workshop import Workshop
from hybrid_tts.config import load_mode
from hybrid_tts.corpus.types import Problem
from hybrid_tts.dsp.reaper import load_reaper
from hybrid_tts.errors import SettingsError
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.inventory.manifest import FORMAT_VERSION, Manifest, Source, Speaker
from hybrid_tts.inventory.writer import OPUS_RATES, publish, write_manifest
from hybrid_tts.settings import Settings, changes
from hybrid_tts.synthesis.engine import make_engine
from hybrid_tts.text.features import FEATURE_VERSION
from hybrid_tts.text.phoneset import load_phone_set

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Aligned:
    rate: int
    speaker: Speaker
    labelled: list[Labelled]
    problems: list[Problem]


def align_takes(takes: Sequence[Take], settings: Settings, workshop: Workshop) -> Aligned:
    marker = settings.analysis.marker
    if marker == "reaper":
        load_reaper()  # a missing extra is reported before the slow work
    pool = gather_pool(takes, settings.align)
    rate = choose_rate(takes, settings.analysis)
    with workshop.stage("speaker"):
        speaker = find_speaker(takes, settings.analysis, workshop)
        log.info("%d Hz; F0 from %g to %g Hz; polarity %+d", rate, *vars(speaker).values())
    with workshop.stage("analysis"):
        analysed, unreadable = analyse_takes(takes, rate, speaker, marker, workshop)
    with workshop.stage("alignment"):
        labelled, too_short = label_takes(
            analysed, pool, rate, load_phone_set(), settings.align, workshop
        )
    return Aligned(rate, speaker, labelled, unreadable + too_short)


def _sources(corpora: Sequence[Path], takes: Sequence[Take]) -> tuple[Source, ...]:
    lengths = [[t.seconds for t in takes if t.source == index] for index in range(len(corpora))]
    return tuple(
        Source(corpus.resolve().name, len(seconds), round(sum(seconds, 0.0), 1))
        for corpus, seconds in zip(corpora, lengths, strict=True)
    )


def _recorded(settings: Settings) -> dict[str, Any]:
    """The settings that a voice keeps: voices are shared, so none holds a path of the user's."""
    kept = asdict(settings)
    del kept["compute"]
    kept["align"]["pool"] = [Path(path).expanduser().resolve().name for path in settings.align.pool]
    return kept


def run_stages(corpora: Sequence[Path], output: Path, settings: Settings) -> BuildReport:
    workshop, phone_set = Workshop(settings.compute), load_phone_set()
    with workshop.stage("corpus"):
        takes, problems = gather_takes(corpora)
    if settings.voice.audio == "opus" and choose_rate(takes, settings.analysis) not in OPUS_RATES:
        raise SettingsError(f"Opus needs analysis.sample_rate to be one of {OPUS_RATES}")
    used = asdict(settings)
    with drafting(output) as draft:
        log.info("settings:\n%s", yaml.safe_dump(used, sort_keys=False, default_flow_style=None))
        aligned = align_takes(takes, settings, workshop)
        labelled, misfits = drop_misfits(aligned.labelled, settings.align.drop_below)
        with workshop.stage("features"):
            examples = write_examples(labelled, phone_set, aligned.rate, settings.model, workshop)
        with workshop.stage("networks"):
            validates = held_out([label for _, label in labelled], settings.model.validation)
            networks = train_networks(examples, validates, settings.model, workshop)
        with workshop.stage("voice"):
            manifest = Manifest(
                format_version=FORMAT_VERSION,
                description=settings.voice.description,
                licence=settings.voice.licence,
                sources=_sources(corpora, [item.take for item, _ in labelled]),
                speaker=aligned.speaker,
                mode=settings.mode.name,
                mode_changes=changes(settings.mode, load_mode(settings.mode.name)),
                files=pack_files(draft, labelled, networks, aligned.rate, settings.voice.audio),
                sample_rate=aligned.rate,
                frame_ms=settings.model.frame_ms,
                feature_version=FEATURE_VERSION,
                settings=_recorded(settings),
                distortion=networks.distortion,
                phone_set=phone_set.to_dict(),
            )
            write_manifest(draft, manifest)
        with workshop.stage("index"):
            make_engine(Inventory(draft), settings.mode, natural_targets=False)
        publish(draft, output, manifest)
    return BuildReport(
        output,
        len(labelled),
        sum(source.seconds for source in manifest.sources) / 60,
        (*problems, *aligned.problems, *misfits),
        networks.distortion,
        workshop.seconds,
    )
