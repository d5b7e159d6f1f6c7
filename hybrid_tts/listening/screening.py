"""Leaving out MUSHRA answers that overlooked the hidden reference."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from hybrid_tts.listening.report import Table
from hybrid_tts.listening.store import Clip


@dataclass(frozen=True)
class Screening:
    score: int = 90  # a reference below this is a miss
    misses: int = 15  # the percentage of screens that a listener may miss
    drop_screens: bool = False  # those where another sample scores above the reference


def screened(clips: Sequence[Clip], reference: int, rule: Screening) -> tuple[list[Clip], Table]:
    """The answers that count, and a row for each listener."""
    scores: dict[int, dict[int, int]] = defaultdict(dict)  # the reference's, by listener and screen
    for clip in clips:
        if clip.system == reference:
            scores[clip.listener][clip.screen] = clip.answer
    beaten = {(c.listener, c.screen) for c in clips if c.answer > scores[c.listener][c.screen]}
    rows, kept = [], set()
    for listener, own in scores.items():
        misses = sum(score < rule.score for score in own.values())
        screens = {(listener, screen) for screen in own}
        if passed := 100 * misses <= rule.misses * len(own):
            kept |= screens - beaten if rule.drop_screens else screens
        rows.append(
            {"listener": listener + 1, "screens": len(own), "misses": misses}
            | {"beaten": len(screens & beaten), "kept": passed}
        )
    title = f"Screening: the reference may score below {rule.score} on {rule.misses}% of screens"
    counted = [clip for clip in clips if (clip.listener, clip.screen) in kept]
    return counted, Table("screening", title, rows)
