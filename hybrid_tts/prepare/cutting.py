"""Taking recordings out of a built voice, with no rebuild."""

from collections.abc import Collection
from pathlib import Path

from msgspec.structs import replace

from hybrid_tts.prepare.exclusion_store import write_exclusions
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.prepare.writer import (
    MarkedAudio,
    publish,
    rename_by_digest,
    write_labels,
    write_recordings,
)
from hybrid_tts.speak.exclusions import EXCLUSIONS_NAME
from hybrid_tts.system.files import write_durably


def cut_recordings(folder: Path, names: Collection[str], draft: Path) -> None:
    """Their audio, text and exclusions go. The networks keep what they learnt from them.

    `draft` is an empty folder on the same disk. The tables are made again at first use.
    """
    voice = PreparedInventory(folder)
    kept = [(index, each) for index, each in enumerate(voice.recordings) if each.id not in names]
    recordings = (
        MarkedAudio(each.id, each.source, *voice.recording(index), each.offset)
        for index, each in kept
    )
    audio, marks, listing = write_recordings(draft, recordings, voice.sample_rate, "pcm")
    write_labels(draft / "labels.jsonl.gz", (x for x in voice.labels() if x.id not in names))
    labels = rename_by_digest(draft / "labels.jsonl.gz")
    files = replace(
        voice.manifest.files, audio=audio, marks=marks, recordings=listing, labels=labels
    )
    for network in filter(None, (files.duration, files.acoustic)):
        write_durably(draft / network.name, voice.contents[network])
    sources = []
    for number, source in enumerate(voice.manifest.sources):
        lengths = [each.samples / voice.sample_rate for _, each in kept if each.source == number]
        sources.append(
            replace(source, recordings=len(lengths), seconds=round(sum(lengths, 0.0), 1))
        )
    exclusions = voice.exclusions()
    publish(draft, folder, replace(voice.manifest, files=files, sources=tuple(sources)))
    if (left := [each for each in exclusions if each.recording not in names]) != exclusions:
        write_exclusions(folder / EXCLUSIONS_NAME, left)
