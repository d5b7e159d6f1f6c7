"""The order of a build's stages."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from msgspec import to_builtins
from msgspec.structs import replace

from hybrid_tts.analysis.conditioning import SPEECH_LEVEL
from hybrid_tts.analysis.reaper import load_reaper
from hybrid_tts.build.alignment import Labelled, drop_mismatched, label_takes
from hybrid_tts.build.analysis import Analysed, analyse_takes
from hybrid_tts.build.check.matching import MOSTLY_WRONG, can_judge, mostly_wrong
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.corpus.types import Corpus, Problem
from hybrid_tts.build.draft import drafting, pack_files
from hybrid_tts.build.lexicons import store_lexicon, voice_lexicon
from hybrid_tts.build.messages import bank_messages, check_messages, earlier_sources
from hybrid_tts.build.networks import Networks, held_out, train_networks, write_examples
from hybrid_tts.build.pooling import gather_pool
from hybrid_tts.build.report import BuildReport
from hybrid_tts.build.rooms import clean_rooms
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.stopwatch import Stopwatch
from hybrid_tts.build.slurring import drop_slurred
from hybrid_tts.build.speaker import (
    choose_rate,
    commonest_rate,
    drop_narrow,
    find_speaker,
    polarities,
)
from hybrid_tts.build.survey import Sound, Surveyed, survey_takes, usual_sound
from hybrid_tts.build.takes import (
    Take,
    phones_of,
    read_takes,
    require_enough,
    require_some,
    without_duplicates,
)
from hybrid_tts.build.training.record import start_checkpoints
from hybrid_tts.build.untranscribed import gather_untranscribed
from hybrid_tts.build.wanted import Kept, hear_wanted, keep_speaker
from hybrid_tts.bundled import BASE
from hybrid_tts.compose import load_mode
from hybrid_tts.errors import CorpusError, SettingsError
from hybrid_tts.prepare.prepared import write_own_tables
from hybrid_tts.prepare.writer import OPUS_RATES, publish, write_manifest
from hybrid_tts.settings import changes, with_changes
from hybrid_tts.settings.build import Settings
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak.manifest import FORMAT_VERSION, Manifest, Source, Speaker
from hybrid_tts.system.processes import Workers
from hybrid_tts.text.features import FEATURE_VERSION
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.user_lexicon import parse_lexicon
from hybrid_tts.voice import Lexicon

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class VoiceAnalysis:
    """What all of a voice's recordings are analysed with."""

    rate: int
    speaker: Speaker
    sound: Sound


@dataclass(frozen=True)
class Aligned:
    common: VoiceAnalysis
    labelled: list[Labelled]
    problems: list[Problem]


@dataclass(frozen=True)
class VoiceContents:
    common: VoiceAnalysis
    labelled: list[Labelled]
    untranscribed: list[Analysed]
    networks: Networks | None
    problems: list[Problem]


def _survey(
    takes: Sequence[Take], cache: StageCache, watch: Stopwatch
) -> tuple[list[Surveyed], list[Problem]]:
    """In an order that comes from their content, so that their names change nothing."""
    with watch.stage("survey"):
        return survey_takes(sorted(takes, key=lambda take: (take.digest, take.text)), cache)


def _analyse(
    surveyed: Sequence[Surveyed], common: VoiceAnalysis, settings: Settings, cache: StageCache
) -> tuple[list[Analysed], list[Problem]]:
    kept, narrow = drop_narrow(surveyed, common.sound.bandwidth_hz, common.rate)
    takes, signs = [item.take for item in kept], polarities(kept, settings.analysis)
    analysed, problems = analyse_takes(
        takes, signs, common.rate, common.speaker, settings.analysis, cache
    )
    return analysed, narrow + problems


def measure_and_analyse(
    takes: Sequence[Take], settings: Settings, cache: StageCache, watch: Stopwatch
) -> tuple[VoiceAnalysis, list[Analysed], list[Problem]]:
    if settings.analysis.marker == "reaper":
        load_reaper()  # a missing extra is reported before the slow work
    surveyed, problems = _survey(takes, cache, watch)
    require_some(surveyed, problems)
    with watch.stage("cleaning"):
        rate = choose_rate(surveyed, settings.analysis)
        surveyed = clean_rooms(surveyed, rate, settings.analysis, cache)
    with watch.stage("speaker"):
        common = VoiceAnalysis(
            rate,
            find_speaker(surveyed, settings.analysis, cache),
            usual_sound([item.sound for item in surveyed]),
        )
        log.debug("%s", common)
    with watch.stage("analysis"):
        analysed, unusable = _analyse(surveyed, common, settings, cache)
    require_some(analysed, problems + unusable)
    return common, analysed, problems + unusable


def align_takes(
    takes: Sequence[Take],
    phone_set: PhoneSet,
    settings: Settings,
    cache: StageCache,
    watch: Stopwatch,
    base: Path = BASE,
) -> Aligned:
    pool = gather_pool(takes, settings.align, phone_set)
    common, analysed, unusable = measure_and_analyse(takes, settings, cache, watch)
    with watch.stage("alignment"):
        labelled, too_short = label_takes(
            analysed, pool, common.rate, phone_set, settings.align, cache, base
        )
    return Aligned(common, labelled, unusable + too_short)


def _gather(
    corpora: Sequence[Corpus],
    untranscribed: Sequence[Path],
    front_end: FrontEnd,
    settings: Settings,
    cache: StageCache,
) -> tuple[list[Take], list[Take], list[Problem]]:
    """The takes with text, those without, and what was left out."""
    takes, problems = read_takes(corpora, front_end)
    takes, copies = without_duplicates(takes)
    problems += copies
    if corpora:
        require_enough(takes, problems)
    elif settings.mode.needs_text:
        raise SettingsError(
            f"the mode {settings.mode.name} needs transcripts; add a corpus, or use mode=small_unit"
        )
    extra, unusable = gather_untranscribed(
        untranscribed, len(corpora), takes, cache, front_end.language.code
    )
    require_enough(takes or extra, unusable)
    return takes, extra, problems + unusable


def _require_usable(kept: Kept, has_corpora: bool, settings: Settings) -> None:
    takes = kept.takes if has_corpora else kept.untranscribed
    require_enough(takes, kept.problems)
    if (
        settings.voice.audio == "opus"
        and commonest_rate(takes, settings.analysis) not in OPUS_RATES
    ):
        raise SettingsError(f"Opus needs analysis.sample_rate to be one of {OPUS_RATES}")


def drop_unfit(
    labelled: Sequence[Labelled], settings: Settings
) -> tuple[list[Labelled], list[Problem]]:
    kept, mismatched = drop_mismatched(labelled, settings.align.drop_below)
    kept, slurred = drop_slurred(kept) if settings.analysis.drop_odd else (kept, [])
    return kept, mismatched + slurred


def _from_corpora(
    takes: list[Take],
    extra: list[Take],
    phone_set: PhoneSet,
    language: str,
    settings: Settings,
    cache: StageCache,
    watch: Stopwatch,
) -> VoiceContents:
    """Rate, speaker and networks come from the corpora alone, so more audio retrains nothing."""
    aligned = align_takes(takes, phone_set, settings, cache, watch)
    common, model = aligned.common, settings.model
    labels = [label for _, label in aligned.labelled]
    if settings.align.refuse_suspect and can_judge(labels) and mostly_wrong(labels):
        raise CorpusError(f"{MOSTLY_WRONG}. If they are right, --set align.refuse_suspect=false")
    labelled, unfit = drop_unfit(aligned.labelled, settings)
    problems = aligned.problems + unfit
    require_enough([item.take for item, _ in labelled], problems)
    surveyed, silent = _survey(extra, cache, watch)
    with watch.stage("cleaning"):
        surveyed = clean_rooms(surveyed, common.rate, settings.analysis, cache)
    with watch.stage("analysis"):
        analysed, unusable = _analyse(surveyed, common, settings, cache)
    with watch.stage("features"):
        examples = write_examples(labelled, phone_set, common.rate, model, cache)
    cache.workers.close()  # training needs their memory
    with watch.stage("networks"):
        validates = held_out([label for _, label in labelled], model.validation)
        networks = train_networks(examples, validates, common.rate, language, model, cache)
    return VoiceContents(common, labelled, analysed, networks, problems + silent + unusable)


def _from_audio(
    takes: list[Take], settings: Settings, cache: StageCache, watch: Stopwatch
) -> VoiceContents:
    common, analysed, silent = measure_and_analyse(takes, settings, cache, watch)
    require_enough([item.take for item in analysed], silent)
    return VoiceContents(common, [], analysed, None, silent)


def _sources(corpora: Sequence[Path], takes: Sequence[Take]) -> tuple[Source, ...]:
    lengths = [[t.seconds for t in takes if t.source == index] for index in range(len(corpora))]
    return tuple(
        Source(corpus.resolve().name, len(seconds), round(sum(seconds, 0.0), 1))
        for corpus, seconds in zip(corpora, lengths, strict=True)
    )


def _mode_for(takes: Sequence[Take], mode: Mode, given: Collection[str]) -> Mode:
    """With what this much speech calls for, in the keys that the user has left alone."""
    own = {*given, *changes(mode, load_mode(mode.name))}
    fitting = mode.changes_for(sum(take.seconds for take in takes))
    return with_changes(mode, {key: value for key, value in fitting.items() if key not in own})


def recorded_settings(settings: Settings, networks: Networks | None) -> dict[str, Any]:
    """The settings that a voice keeps: voices are shared, so none holds a path of the user's."""
    kept = to_builtins(settings)
    del kept["compute"]
    if networks:
        kept["model"]["adapt"] = "fit" if networks.is_only_fitted else "train"
    kept["align"]["pool"] = [Path(path).expanduser().resolve().name for path in settings.align.pool]
    if settings.model.start is not None:
        kept["model"]["start"] = Path(settings.model.start).expanduser().resolve().name
    return kept


def run_stages(
    corpora: Sequence[Path],
    output: Path,
    settings: Settings,
    untranscribed: Sequence[Path] = (),
    lexicon: Lexicon | None = None,
    language: str = DEFAULT_LANGUAGE,
    clip: Path | None = None,
    given: Collection[str] = (),
    workers: Workers | None = None,
) -> BuildReport:
    if not corpora and not untranscribed:
        raise CorpusError("no corpus was given; name a folder of recordings")
    if settings.model.start is not None:
        start_checkpoints(settings.model.start)  # a wrong path should not wait for the alignment
    loaded, watch = [load_corpus(path, language) for path in corpora], Stopwatch()
    lexicon_now = partial(voice_lexicon, output, [c.lexicon for c in loaded], lexicon, language)
    front_end = FrontEnd(parse_lexicon(lexicon_now(), language), language)
    check_messages(banking := [*corpora, *untranscribed], language)
    with StageCache.opened(settings.compute, workers) as cache, drafting(output) as draft:
        replaced = earlier_sources(output, banking)
        used = yaml.safe_dump(to_builtins(settings), sort_keys=False, default_flow_style=None)
        log.debug("settings:\n%s", used)
        with watch.stage("corpus"):
            wanted = hear_wanted(clip, corpora, settings.analysis, cache)
            takes, pieces, problems = _gather(loaded, untranscribed, front_end, settings, cache)
        with watch.stage("people"):
            kept = keep_speaker(takes, pieces, wanted, settings.analysis, cache)
            _require_usable(kept, bool(corpora), settings)
        takes, pieces, problems = kept.takes, kept.untranscribed, problems + kept.problems
        phone_set = phones_of(takes, language)
        if takes:
            made = _from_corpora(takes, pieces, phone_set, language, settings, cache, watch)
        else:
            made = _from_audio(pieces, settings, cache, watch)
        labelled, extra, networks = made.labelled, made.untranscribed, made.networks
        rate = made.common.rate
        takes = [*(item.take for item, _ in labelled), *(item.take for item in extra)]
        settings = replace(settings, mode=_mode_for(takes, settings.mode, given))
        with watch.stage("voice"):
            manifest = Manifest(
                format_version=FORMAT_VERSION,
                description=settings.voice.description,
                licence=settings.voice.licence,
                sources=_sources([*corpora, *untranscribed], takes),
                speaker=made.common.speaker,
                mode=settings.mode.name,
                mode_changes=changes(settings.mode, load_mode(settings.mode.name)),
                files=pack_files(draft, labelled, extra, networks, rate, settings.voice.audio),
                sample_rate=rate,
                frame_ms=settings.model.frame_ms,
                feature_version=FEATURE_VERSION,
                settings=recorded_settings(settings, networks),
                distortion=networks.distortion if networks else {},
                phone_set=phone_set.to_dict(),
                language=language,
                phonemiser=front_end.language.phonemiser,
                gain=round(SPEECH_LEVEL / 10 ** (made.common.sound.level_db / 20), 3),
            )
            write_manifest(draft, manifest)
        with watch.stage("index"):
            write_own_tables(draft, draft)
        lexicon_text = lexicon_now()  # read again, since its owner may have edited it meanwhile
        publish(draft, output, manifest)
        store_lexicon(output, lexicon_text, language)
        messages = bank_messages(output, banking, language, replaced)
    return BuildReport(
        output,
        len(takes),
        sum(source.seconds for source in manifest.sources) / 60,
        tuple(sorted([*problems, *made.problems], key=lambda problem: problem.id)),
        manifest.distortion,
        watch.seconds,
        sum(item.take.seconds for item in extra) / 60,
        networks.training if networks else {},
        messages,
        cleaned=tuple(sorted(take.id for take in takes if take.is_cleaned)),
        speaker_note=kept.note,
        advice=networks.advice if networks else "",
    )
