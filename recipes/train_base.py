"""Train the base aligner and networks from which voices are adapted.

    python recipes/train_base.py ARCTIC_SLT nl=FLEMISH --speakers RENDERED -o checkpoints/base

Each source is one speaker's corpus. A language other than en-us stands before it. --speakers adds
what render_speakers.py wrote. docs/building.md has the command that made the shipped base.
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

from base_networks import train_base_network

from hybrid_tts.build.align.base import BASE_ALIGNER_NAME, BaseAligner
from hybrid_tts.build.align.normalisation import match_speaker, speech_moments
from hybrid_tts.build.align.training import train_aligner
from hybrid_tts.build.alignment import drop_mismatched
from hybrid_tts.build.networks import write_examples
from hybrid_tts.build.pooling import training_share
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.stopwatch import Stopwatch
from hybrid_tts.build.runtime.workers import job_count
from hybrid_tts.build.stages import align_takes, measure_and_analyse
from hybrid_tts.build.takes import Take, gather_takes, phones_of
from hybrid_tts.build.training.examples import Examples
from hybrid_tts.build.training.fit import BASE_RATE, PRIORS_NAME
from hybrid_tts.build.training.record import NETWORK_NAMES
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.settings.build import Settings
from hybrid_tts.system.files import file_digest, make_folder, replacing, save_arrays
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import PAUSE, SILENCE, Utterance

OVERRIDES = [f"analysis.sample_rate={BASE_RATE}", "analysis.clean=false"]
MINUTES, ALIGNER_MINUTES = 25, 10  # of each speaker, from the start
MIN_EXAMPLES = 40  # of a phone that the base aligner offers to others

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Speaker:
    takes: list[Take]
    phone_set: PhoneSet


def read_speaker(argument: str) -> Speaker:
    language, _, path = argument.rpartition("=")
    language = language or DEFAULT_LANGUAGE
    takes, problems = gather_takes(Path(path), None, language)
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


def train_base(sources: Sequence[str], output: Path, steps: int, start: Path | None) -> None:
    settings, examples, priors = compose_settings("default", OVERRIDES), [], {}
    model, speakers = settings.model, list(map(read_speaker, sources))
    with StageCache.opened(settings.compute) as cache, tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if start:
            shutil.copyfile(start / BASE_ALIGNER_NAME, scratch / BASE_ALIGNER_NAME)
        else:
            base_aligner(speakers, settings, cache).save(scratch / BASE_ALIGNER_NAME)
        for source, speaker in zip(sources, speakers, strict=True):
            takes, phone_set = speaker.takes, speaker.phone_set
            aligned = align_takes(takes, phone_set, settings, cache, Stopwatch(), base=scratch)
            labelled = drop_mismatched(aligned.labelled, settings.align.drop_below)[0]
            log.info("%s: %d of %d recordings", source, len(labelled), len(takes))
            examples.append(write_examples(labelled, phone_set, BASE_RATE, model, cache))
        learnt_from = [Examples(paths, model.frame_ms) for paths in examples]
        for name in NETWORK_NAMES:
            earlier = start and start / f"{name}.onnx"
            origin = (earlier and file_digest(earlier), [[p.name for p in e] for e in examples])
            checkpoint = cache.path("base", ".checkpoint", name, model, steps, origin)
            made, arrays = train_base_network(name, learnt_from, model, steps, earlier, checkpoint)
            (scratch / f"{name}.onnx").write_bytes(made)
            priors |= arrays
        save_arrays(scratch / PRIORS_NAME, priors)
        make_folder(output)
        for path in scratch.iterdir():
            with replacing(output / path.name) as draft:
                shutil.copyfile(path, draft)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sources", nargs="+", metavar="[LANGUAGE=]FOLDER")
    parser.add_argument("--speakers", type=Path, help="a folder of LANGUAGE/NAME corpora")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--start", type=Path, help="a base to go on from, whose aligner is kept")
    parser.add_argument("--steps", type=int, default=3000)
    arguments = parser.parse_args()
    rendered = sorted(arguments.speakers.glob("*/*/")) if arguments.speakers else []
    sources = [*arguments.sources, *(f"{path.parent.name}={path}" for path in rendered)]
    logging.basicConfig(format="%(message)s")
    for logger in (log, logging.getLogger("base_networks")):
        logger.setLevel(logging.INFO)
    try:
        train_base(sources, arguments.output, arguments.steps, arguments.start)
    except HybridTTSError as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    main()
