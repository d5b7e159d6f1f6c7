"""A banked message as speech. At the usual rate and volume, it changes only in gain and rate."""

from math import gcd

import numpy as np
from msgspec import Struct

from hybrid_tts.speak.banked import Played
from hybrid_tts.speak.delivery import RANGES, Delivery
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.messages import read_samples
from hybrid_tts.speak.render.renderer import limit
from hybrid_tts.speak.speech import Chunk, Unit, WordTiming

_PASSBAND = 0.92  # of the lower Nyquist frequency
_FILTER_SECONDS, _BLOCK_SECONDS = 0.05, 2.0
_HOP_SECONDS, _SEARCH_SECONDS = 0.015, 0.01  # the search spans the longest pitch period
_STEP_SECONDS = 0.01
_SOUNDING = 0.04  # of the loudest step's RMS


def resampled(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    """Float32 (S,) at `new_rate` Hz, with no delay. By FFT in blocks, as browsers have no soxr."""
    if rate == new_rate:
        return samples
    common = gcd(rate, new_rate)
    down, up = rate // common, new_rate // common
    # In steps of `down` samples in and `up` out.
    margin = int(np.ceil(_FILTER_SECONDS * common))
    size = 1 << int(np.ceil(np.log2(_BLOCK_SECONDS * common + 2 * margin)))
    kept, bins = size - 2 * margin, size * min(up, down) // 2
    edge = np.clip((np.arange(bins) / bins - _PASSBAND) / (1 - _PASSBAND), 0, 1)
    response = np.cos(edge * np.pi / 2) ** 2 * up / down
    padded, blocks = np.pad(samples, (margin * down, size * down)), []
    for first in range(0, len(samples), kept * down):
        spectrum = np.fft.rfft(padded[first : first + size * down])[:bins] * response
        block = np.fft.irfft(spectrum, size * up)
        blocks.append(block[margin * up : (margin + kept) * up].astype(np.float32))
    return np.concatenate(blocks)[: max(round(len(samples) * up / down), 1)]


def stretched(samples: np.ndarray, rate: int, speed: float) -> np.ndarray:
    """Float32 (S / speed,) at the same pitch, by waveform-similarity overlap-add.

    Each frame is taken from within a search range of its place, where it best continues the frame
    before (Verhelst and Roelands, 1993).
    """
    if speed == 1:
        return samples
    hop, reach = round(_HOP_SECONDS * rate), round(_SEARCH_SECONDS * rate)
    window, count = np.hanning(2 * hop + 1)[:-1], max(round(len(samples) / speed), 1)
    padded = np.pad(samples, (hop + reach, round(speed * hop) + 4 * hop + 2 * reach))
    output, start = np.zeros(count + 4 * hop, np.float32), reach
    for place in range(0, count + hop, hop):
        if place:
            first = round(place * speed)
            near = padded[first : first + 2 * (hop + reach)]
            energy = np.cumsum(np.square(near, dtype=np.float64))
            norms = np.sqrt(energy[2 * hop - 1 :] - np.append(0, energy[: -2 * hop]) + 1e-9)
            likeness = np.correlate(near, padded[start + hop : start + 3 * hop]) / norms
            start = first + (int(likeness.argmax()) if likeness.any() else reach)
        output[place : place + 2 * hop] += window * padded[start : start + 2 * hop]
    return output[hop : hop + count]


def word_times(samples: np.ndarray, rate: int, lengths: list[int]) -> np.ndarray:
    """Estimated starts and ends (W, 2) in seconds: words share the sounding time by `lengths`."""
    step = min(round(_STEP_SECONDS * rate), len(samples))
    levels = samples[: len(samples) // step * step].reshape(-1, step).std(axis=1)
    sounding = np.flatnonzero(levels >= _SOUNDING * levels.max())
    edges = np.cumsum([0, *lengths]) / sum(lengths) * len(sounding)
    whole = np.column_stack([np.floor(edges[:-1]), np.ceil(edges[1:]) - 1]).astype(np.intp)
    steps = sounding[whole.clip(0, len(sounding) - 1)] - whole
    return (steps + np.column_stack([edges[:-1], edges[1:]])) * step / rate


class Playback(Struct, frozen=True):
    played: Played
    audio: np.ndarray  # float32 (S,) at the voice's rate

    def chunk(self, rate: int, start: float) -> Chunk:
        message, words = self.played.message, self.played.utterance.words
        times = start + word_times(self.audio, rate, [len(word.text) + 1 for word in words])
        timings = (
            WordTiming(word.text, first, last, *word.span, ())
            for word, (first, last) in zip(words, times.tolist(), strict=True)
        )
        source = (message.offset, message.offset + message.seconds)
        heard = (start, start + len(self.audio) / rate)
        unit = Unit(message.id, *source, *heard, 0, False, {"target": 0.0, "join": 0.0})
        return Chunk(self.audio, rate, tuple(timings), (unit,), start)


def speed_of(played: Played, delivery: Delivery) -> float:
    return float(np.clip(delivery.rate * played.utterance.words[0].prosody.rate, *RANGES["rate"]))


def playback(inventory: Inventory, played: Played, delivery: Delivery) -> Playback:
    """Pitch is left as it was said."""
    rate, message = inventory.sample_rate, played.message
    audio = resampled(read_samples(inventory.storage, message), message.sample_rate, rate)
    volume = delivery.volume * played.utterance.words[0].prosody.volume
    audio = stretched(audio, rate, speed_of(played, delivery))
    audio *= np.float32(inventory.message_bank().gain * volume)
    return Playback(played, limit(audio) if volume > 1 else audio.clip(-1, 1))
