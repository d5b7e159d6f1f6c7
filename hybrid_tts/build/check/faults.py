"""What is wrong with the sound of one take, or of one day's takes. The studio asks too."""

from collections.abc import Sequence

from hybrid_tts.build.survey import Sound, usual_sound

CLIPPED_SHARE = 0.001  # of the samples
NOISY_DB = 25.0
QUIET_DB = -42.0  # from full scale
CUT_OFF_DB = 10.0
MIN_COMPARED = 5  # takes on each side
FAULTS = {
    "clipped": "It is too loud, and distorts. Turn the microphone down, or move back a little.",
    "quiet": "It is very quiet. Turn the microphone up, or move closer.",
    "noisy": "There is much noise behind your voice. Find a quieter place, or move closer.",
    "cut_off": "The first or the last sound is cut off. Leave a moment of silence at each end.",
}
# A measure, the change that counts, and what a fall and a rise are called.
_CHANGES = (
    ("level_db", 6, "quieter", "louder"),
    ("snr_db", 12, "noisier", ""),
    ("decay_db", 7, "more echoing", ""),
    ("brightness_db", 7, "duller", "sharper"),
    ("bandwidth_hz", 3000, "more muffled", ""),
)


def sound_faults(sound: Sound) -> list[str]:
    """Keys of FAULTS."""
    found = {
        "clipped": sound.clipped > CLIPPED_SHARE,
        "quiet": sound.level_db < QUIET_DB,
        "noisy": sound.snr_db < NOISY_DB,
        "cut_off": sound.edge_db < min(CUT_OFF_DB, sound.snr_db - 6),
    }
    return [name for name, is_so in found.items() if is_so]


def sound_change(earlier: Sequence[Sound], later: Sequence[Sound]) -> str:
    """How the later takes differ, such as "quieter and duller"; "" if they do not."""
    if min(len(earlier), len(later)) < MIN_COMPARED:
        return ""
    before, after = vars(usual_sound(earlier)), vars(usual_sound(later))
    words = (
        (fall if after[name] < before[name] else rise)
        for name, enough, fall, rise in _CHANGES
        if abs(after[name] - before[name]) >= enough
    )
    return " and ".join(filter(None, words))
