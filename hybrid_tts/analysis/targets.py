"""Targets taken from speech, for copy synthesis."""

from pathlib import Path

from hybrid_tts.analysis.conditioning import condition
from hybrid_tts.analysis.epochs import find_marks
from hybrid_tts.analysis.f0 import find_f0_range
from hybrid_tts.analysis.polarity import find_polarity
from hybrid_tts.audio.files import audio_info, read_audio
from hybrid_tts.errors import AudioError
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.streams import compact_streams

MAX_COPY_SECONDS = 600


def natural_targets(inventory: Inventory, path: Path) -> Targets:
    """The streams of a file of speech, prepared as the voice's own recordings were."""

    if (seconds := audio_info(path)[0]) > MAX_COPY_SECONDS:
        raise AudioError(
            f"{path} lasts {seconds:.0f} s, past the limit of {MAX_COPY_SECONDS} s; cut it up"
        )
    samples, rate = read_audio(path, inventory.sample_rate)
    samples = condition(samples, rate)
    samples *= find_polarity(samples, rate)
    floor, ceiling = find_f0_range([samples], rate)
    phase = inventory.manifest.speaker.mark_phase
    marks = find_marks(samples, rate, floor=floor, ceiling=ceiling, phase=phase)
    streams = compact_streams(samples, marks, rate)
    return Targets(marks.positions / rate, streams, True, samples=samples)
