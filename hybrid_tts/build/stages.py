"""The order of a build's stages."""

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import yaml

from hybrid_tts.build.alignment import Labelled, drop_mismatched, label_takes
from hybrid_tts.build.analysis import Analysed, analyse_takes, choose_rate, find_speaker
from hybrid_tts.build.networks import Networks, held_out, train_networks, write_examples
from hybrid_tts.build.packing import drafting, pack_files
from hybrid_tts.build.pooling import gather_pool
from hybrid_tts.build.report import BuildReport
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take, gather_takes, require_enough, without_duplicates
from hybrid_tts.build.untranscribed import gather_untranscribed
from hybrid_tts.corpus.layouts import load_corpus
from hybrid_tts.corpus.types import Problem
from hybrid_tts.dsp.reaper import load_reaper
from hybrid_tts.errors import SettingsError
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.inventory.manifest import FORMAT_VERSION, Manifest, Source, Speaker
from hybrid_tts.inventory.writer import OPUS_RATES, publish, write_manifest
from hybrid_tts.settings import Settings, changes
from hybrid_tts.settings.compose import load_mode
from hybrid_tts.settings.phonetic import DiphoneMode, HalfphoneMode, NonuniformMode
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


@dataclass(frozen=True)
class Material:
    """What goes into a voice."""

    rate: int
    speaker: Speaker
    labelled: list[Labelled]
    untranscribed: list[Analysed]
    networks: Networks | None
    problems: list[Problem]


def _analyse(
    takes: Sequence[Take], rate: int, speaker: Speaker, settings: Settings, cache: StageCache
) -> tuple[list[Analysed], list[Problem]]:
    chosen = settings.analysis
    return analyse_takes(takes, rate, speaker, chosen.marker, cache, chosen.polarity)


def _measure_and_analyse(
    takes: Sequence[Take], settings: Settings, cache: StageCache
) -> tuple[int, Speaker, list[Analysed], list[Problem]]:
    if settings.analysis.marker == "reaper":
        load_reaper()  # a missing extra is reported before the slow work
    rate = choose_rate(takes, settings.analysis)
    with cache.stage("speaker"):
        speaker = find_speaker(takes, settings.analysis, cache)
        log.info("%d Hz; F0 from %g to %g Hz; polarity %+d", rate, *vars(speaker).values())
    with cache.stage("analysis"):
        return rate, speaker, *_analyse(takes, rate, speaker, settings, cache)


def align_takes(takes: Sequence[Take], settings: Settings, cache: StageCache) -> Aligned:
    pool = gather_pool(takes, settings.align)
    rate, speaker, analysed, unreadable = _measure_and_analyse(takes, settings, cache)
    with cache.stage("alignment"):
        labelled, too_short = label_takes(
            analysed, pool, rate, load_phone_set(), settings.align, cache
        )
    return Aligned(rate, speaker, labelled, unreadable + too_short)


def _check_rate(takes: Sequence[Take], settings: Settings) -> None:
    if settings.voice.audio == "opus" and choose_rate(takes, settings.analysis) not in OPUS_RATES:
        raise SettingsError(f"Opus needs analysis.sample_rate to be one of {OPUS_RATES}")


def _from_corpora(
    corpora: Sequence[Path], untranscribed: Sequence[Path], settings: Settings, cache: StageCache
) -> Material:
    """Rate, speaker and networks come from the corpora alone, so more audio retrains nothing."""
    with cache.stage("corpus"):
        takes, problems = gather_takes(corpora)
        takes, repeats = without_duplicates(takes)
        problems += repeats
        require_enough(takes, problems)
        _check_rate(takes, settings)
        extra, unusable = gather_untranscribed(untranscribed, len(corpora), takes, cache)
    aligned = align_takes(takes, settings, cache)
    rate, speaker, model = aligned.rate, aligned.speaker, settings.model
    labelled, mismatched = drop_mismatched(aligned.labelled, settings.align.drop_below)
    problems += [*aligned.problems, *mismatched]
    require_enough([item.take for item, _ in labelled], problems)
    with cache.stage("analysis"):
        # Led by a take that is known to be usable, since none of the others need be.
        led = [labelled[0][0].take, *extra]
        analysed, silent = _analyse(led, rate, speaker, settings, cache)
    with cache.stage("features"):
        examples = write_examples(labelled, load_phone_set(), rate, model, cache)
    with cache.stage("networks"):
        validates = held_out([label for _, label in labelled], model.validation)
        networks = train_networks(examples, validates, model, cache)
    return Material(rate, speaker, labelled, analysed[1:], networks, problems + unusable + silent)


def _from_audio(folders: Sequence[Path], settings: Settings, cache: StageCache) -> Material:
    if isinstance(settings.mode, DiphoneMode | HalfphoneMode | NonuniformMode):
        raise SettingsError(
            f"the mode {settings.mode.name} needs transcripts; add a corpus, or use mode=small_unit"
        )
    with cache.stage("corpus"):
        takes, problems = gather_untranscribed(folders, 0, (), cache)
        require_enough(takes, problems)
        _check_rate(takes, settings)
    rate, speaker, analysed, silent = _measure_and_analyse(takes, settings, cache)
    require_enough([item.take for item in analysed], problems + silent)
    return Material(rate, speaker, [], analysed, None, problems + silent)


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


def run_stages(
    corpora: Sequence[Path], output: Path, settings: Settings, untranscribed: Sequence[Path] = ()
) -> BuildReport:
    cache, used = StageCache(settings.compute), asdict(settings)
    for corpus in corpora:
        load_corpus(corpus)  # a wrong or empty folder is refused before anything is said or made
    with drafting(output) as draft:
        log.info("settings:\n%s", yaml.safe_dump(used, sort_keys=False, default_flow_style=None))
        if untranscribed and not corpora:
            made = _from_audio(untranscribed, settings, cache)
        else:
            made = _from_corpora(corpora, untranscribed, settings, cache)
        labelled, extra, networks = made.labelled, made.untranscribed, made.networks
        takes = [*(item.take for item, _ in labelled), *(item.take for item in extra)]
        with cache.stage("voice"):
            manifest = Manifest(
                format_version=FORMAT_VERSION,
                description=settings.voice.description,
                licence=settings.voice.licence,
                sources=_sources([*corpora, *untranscribed], takes),
                speaker=made.speaker,
                mode=settings.mode.name,
                mode_changes=changes(settings.mode, load_mode(settings.mode.name)),
                files=pack_files(draft, labelled, extra, networks, made.rate, settings.voice.audio),
                sample_rate=made.rate,
                frame_ms=settings.model.frame_ms,
                feature_version=FEATURE_VERSION,
                settings=_recorded(settings),
                distortion=networks.distortion if networks else {},
                phone_set=load_phone_set().to_dict(),
            )
            write_manifest(draft, manifest)
        with cache.stage("index"):
            make_engine(Inventory(draft), settings.mode, natural_targets=networks is None)
        publish(draft, output, manifest)
    return BuildReport(
        output,
        len(takes),
        sum(source.seconds for source in manifest.sources) / 60,
        tuple(made.problems),
        manifest.distortion,
        cache.seconds,
        sum(item.take.seconds for item in extra) / 60,
    )
