"""What would improve a voice most, in plain words."""

from hybrid_tts.build.check.faults import NOISY_DB
from hybrid_tts.build.survey import Sound

HUM_DB = 42.0
ECHO_DB = 17.0  # a dry room gives 25 or more, and a bare one 13 or less
NARROW_HZ = 6000
ENOUGH_MINUTES = 30


def has_echo(sound: Sound) -> bool:
    """Noise fills in the stops too, so echo shows only where they could have fallen further."""
    return sound.decay_db < min(ECHO_DB, 0.7 * sound.snr_db + 1)


def advise(
    sound: Sound, minutes: float, left_out: float, clipped: float, missing_phones: int
) -> list[str]:
    """The most useful change first. `left_out` and `clipped` are shares of the recordings.

    Each score is near 1 where the fault plainly harms a voice. They only set the order.
    """
    scored = [
        (
            (NOISY_DB - sound.snr_db) / 8,
            f"Find a quieter place, or speak closer to the microphone: noise is only "
            f"{sound.snr_db:.0f} dB under your speech.",
        ),
        (
            min((HUM_DB - sound.hum_db) / 20, 0.8),
            "There is mains hum. Unplug the computer's charger, and move the microphone's cable "
            "away from power leads.",
        ),
        (
            has_echo(sound) * (ECHO_DB - sound.decay_db) / 4,
            "The room echoes. Speak closer to the microphone, among curtains, clothes or cushions.",
        ),
        (
            (NARROW_HZ - sound.bandwidth_hz) / 1500,
            f"The recordings hold no sound above {sound.bandwidth_hz / 1000:.1f} kHz, so the voice "
            "will be muffled. Record at 16 kHz or more, not over a call or a Bluetooth headset.",
        ),
        (
            3 * clipped * (clipped > 0.05),
            f"Turn the microphone's level down: {clipped:.0%} of the recordings are clipped.",
        ),
        (
            3 * left_out * (left_out > 0.05),
            f"Mend the recordings that are left out: they are {left_out:.0%} of all.",
        ),
        (
            max(1.5 / max(minutes, 0.1) - 1.5 / ENOUGH_MINUTES, missing_phones / 10),
            f"Record more sentences: there are {minutes:.1f} minutes"
            + (f", and they lack {missing_phones} of the sounds" if missing_phones else "")
            + ". `hybrid-tts script --top-up` chooses the most useful.",
        ),
    ]
    return [text for score, text in sorted(scored, reverse=True) if score > 0]
