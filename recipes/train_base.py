"""Train the base aligner and networks from which voices are adapted.

    python recipes/train_base.py ARCTIC_SLT ARCTIC_BDL checkpoints/starter \\
        en-gb=CORI nl=FLEMISH ru=FESTVOX_RU -o checkpoints/base

Each source is one speaker: a corpus, or a voice whose stored recordings are used. A language other
than en-us stands before it. docs/building.md says where each comes from.
Run it again to resume.
"""

import argparse
import logging
import shutil
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, zip_longest
from pathlib import Path

from hybrid_tts.audio.files import write_audio
from hybrid_tts.build.align.base import BASE_ALIGNER_NAME, BaseAligner
from hybrid_tts.build.align.normalisation import match_speaker, speech_moments
from hybrid_tts.build.align.training import train_aligner
from hybrid_tts.build.alignment import drop_mismatched
from hybrid_tts.build.networks import run_trainer, write_examples
from hybrid_tts.build.pooling import training_share
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.stopwatch import Stopwatch
from hybrid_tts.build.runtime.workers import job_count
from hybrid_tts.build.stages import align_takes, measure_and_analyse
from hybrid_tts.build.takes import Take, gather_takes, phones_of
from hybrid_tts.build.training.record import NETWORK_NAMES
from hybrid_tts.build.training.warm_start import BASE_RATE
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.build import Settings
from hybrid_tts.speak.manifest import MANIFEST_NAME
from hybrid_tts.system.files import make_folder, replacing
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import PAUSE, SILENCE, Utterance

OVERRIDES = [
    f"analysis.sample_rate={BASE_RATE}",
    "analysis.clean=false",
    "model.acoustic.batch_size=2048",
]
MINUTES, ALIGNER_MINUTES = 55, 10  # of each speaker, from the start
MIN_EXAMPLES = 40  # of a phone that the base aligner offers to others

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Speaker:
    takes: list[Take]
    phone_set: PhoneSet


def read_speaker(argument: str, scratch: Path) -> Speaker:
    language, _, path = argument.rpartition("=")
    language, source = language or DEFAULT_LANGUAGE, Path(path)
    if (source / MANIFEST_NAME).exists():
        voice, source = PreparedInventory(source), Path(tempfile.mkdtemp(dir=scratch))
        for index, label in enumerate(voice.labels()):
            write_audio(source / f"{index}.wav", voice.recording(index)[0], voice.sample_rate)
            (source / f"{index}.txt").write_text(label.text, encoding="utf-8")
    takes, problems = gather_takes(source, None, language)
    for problem in problems:
        log.warning("left out %s: %s", problem.id, problem.reason)
    elapsed = accumulate(take.seconds for take in takes)
    takes = [take for take, end in zip(takes, elapsed, strict=True) if end <= 60 * MINUTES]
    return Speaker(takes, phones_of(takes, language))


def by_articulation(utterance: Utterance, phone_set: PhoneSet) -> Utterance:
    """With each phone named by its features, so that languages share the phones that are alike."""

    def renamed(phones: Phones) -> Phones:
        return tuple("+".join(sorted(phone_set.phone_features[phone_set.index(p)])) for p in phones)

    return Utterance(
        tuple(
            replace(w, phones=renamed(w.phones), alternatives=tuple(map(renamed, w.alternatives)))
            for w in utterance.words
        )
    )


def base_aligner(speakers: Sequence[Speaker], settings: Settings, cache: StageCache) -> BaseAligner:
    """From a flat start, with every speaker moved to the range of the first."""
    features, utterances = [], []
    for speaker in speakers:
        items = measure_and_analyse(speaker.takes, settings, cache, Stopwatch())[1]
        items = [items[i] for i in training_share([item.take for item in items], ALIGNER_MINUTES)]
        own = [item.mfcc() for item in items]
        features.append(match_speaker(own, features[0] if features else own))
        utterances.append([by_articulation(i.take.utterance, speaker.phone_set) for i in items])
    # Speakers take turns, as the opening passes see only the first minutes.
    features, utterances = (
        [each for row in zip_longest(*lists) for each in row if each is not None]
        for lists in (features, utterances)
    )
    words = [word for utterance in utterances for word in utterance.words]
    counts = Counter(phone for word in words for phone in word.phones)
    others = {phone for word in words for phones in word.alternatives for phone in phones}
    names = (SILENCE, PAUSE, *sorted({*counts, *others}))
    described = tuple(tuple(name.split("+")) for name in names)
    phone_set = PhoneSet("base", names, described, ((),) * len(names), frozenset())
    aligner = train_aligner(
        features,
        utterances,
        phone_set,
        mixtures=1,
        iterations=6,
        max_minutes=ALIGNER_MINUTES * len(speakers) + 1,
        threads=job_count(cache.compute),
    )
    common = tuple(phone for phone in aligner.phones if counts[phone] >= MIN_EXAMPLES)
    articulations = tuple(phone.replace("+", " ") for phone in common)
    return BaseAligner(aligner.with_phones(common, common), articulations, speech_moments(features))


def train_base(sources: Sequence[str], output: Path, overrides: Sequence[str]) -> None:
    settings = compose_settings("default", [*OVERRIDES, *overrides])
    model, examples, numbers = settings.model, [], []
    with StageCache.opened(settings.compute) as cache, tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        speakers = [read_speaker(source, scratch) for source in sources]
        base_aligner(speakers, settings, cache).save(scratch / BASE_ALIGNER_NAME)
        for number, speaker in enumerate(speakers):
            takes, phone_set = speaker.takes, speaker.phone_set
            aligned = align_takes(takes, phone_set, settings, cache, Stopwatch(), base=scratch)
            labelled = drop_mismatched(aligned.labelled, settings.align.drop_below)[0]
            log.info("%s: %d of %d recordings", sources[number], len(labelled), len(takes))
            examples += write_examples(labelled, phone_set, BASE_RATE, model, cache)
            numbers += [number] * len(labelled)
        key = (model, [path.name for path in examples])
        networks = {name: cache.path("base", ".onnx", name, key) for name in NETWORK_NAMES}
        run_trainer(networks, examples, model, {}, BASE_RATE, job_count(cache.compute), numbers)
        make_folder(output)
        made = {f"{name}.onnx": path for name, path in networks.items()}
        for name, path in (made | {BASE_ALIGNER_NAME: scratch / BASE_ALIGNER_NAME}).items():
            with replacing(output / name) as draft:
                shutil.copyfile(path, draft)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sources", nargs="+", metavar="[LANGUAGE=]FOLDER")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    for logger in (log, logging.getLogger("hybrid_tts")):
        logger.setLevel(logging.INFO)
    try:
        train_base(arguments.sources, arguments.output, arguments.set)
    except HybridTTSError as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    main()
