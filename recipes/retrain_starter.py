"""Align the starter voice and make its networks and tables again, from its audio and marks.

    python recipes/retrain_starter.py checkpoints/starter

A new rendering would add its megabytes to the repository again.
"""

import argparse
import logging
import shutil
from pathlib import Path

from msgspec.structs import asdict, replace

from hybrid_tts.build.align.mfcc import mfcc
from hybrid_tts.build.alignment import label_takes
from hybrid_tts.build.analysis import Analysed
from hybrid_tts.build.draft import drafting, pack_models
from hybrid_tts.build.networks import held_out, train_networks, write_examples
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.stages import recorded_settings
from hybrid_tts.build.takes import Take
from hybrid_tts.bundled import BASE
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.prepare.prepared import PreparedInventory, write_own_tables
from hybrid_tts.prepare.writer import publish, write_manifest
from hybrid_tts.speak.magphase import INT16_SCALE
from hybrid_tts.speak.manifest import FORMAT_VERSION
from hybrid_tts.system.files import save_arrays
from hybrid_tts.text.features import FEATURE_VERSION
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.phoneset import load_phone_set


def stored_takes(voice: PreparedInventory, cache: StageCache) -> list[Analysed]:
    """The voice's recordings, as the analysis stage would have left them."""
    items, front_end, rate, files = [], FrontEnd(), voice.sample_rate, voice.manifest.files
    for index, label in enumerate(voice.labels()):
        samples, marks = voice.recording(index)
        path = cache.path("analysis", ".npz", files.audio.sha256, files.marks.sha256, index)
        if not path.exists():
            features = mfcc(samples.astype("float32") / INT16_SCALE, rate).astype("float16")
            save_arrays(path, {"samples": samples, "mfcc": features, **asdict(marks)})
        words = front_end.transcript(label.text)
        take = Take(label.id, 0, path, path.stem, len(samples) / rate, rate, label.text, words)
        items.append(Analysed(take, path))
    return items


def retrain(folder: Path) -> None:
    settings, voice, phone_set = (
        compose_settings("starter"),
        PreparedInventory(folder),
        load_phone_set(),
    )
    rate, model, old = voice.sample_rate, settings.model, voice.manifest
    with StageCache.opened(settings.compute) as cache, drafting(folder) as draft:
        items = stored_takes(voice, cache)
        labelled, problems = label_takes(items, [], rate, phone_set, settings.align, cache, BASE)
        if problems:
            raise HybridTTSError(f"{problems[0].id}: {problems[0].reason}")
        examples = write_examples(labelled, phone_set, rate, model, cache)
        validates = held_out([label for _, label in labelled], model.validation)
        networks = train_networks(examples, validates, rate, old.language, model, cache)
        for file in (old.files.audio, old.files.marks, old.files.recordings):
            shutil.copyfile(folder / file.name, draft / file.name)
        manifest = replace(
            old,
            format_version=FORMAT_VERSION,
            files=replace(old.files, **pack_models(draft, labelled, networks)),
            frame_ms=model.frame_ms,
            feature_version=FEATURE_VERSION,
            settings=recorded_settings(settings, networks),
            distortion=networks.distortion,
            phone_set=phone_set.to_dict(),
        )
        write_manifest(draft, manifest)
        write_own_tables(draft, draft)
        publish(draft, folder, manifest)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("voice", type=Path)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("hybrid_tts").setLevel(logging.INFO)
    try:
        retrain(parser.parse_args().voice)
    except HybridTTSError as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    main()
