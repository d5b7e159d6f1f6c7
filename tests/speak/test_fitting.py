"""What the default mode fits to each voice, and its lining up of joins."""

import numpy as np
import pytest
from msgspec import structs

from hybrid_tts.speak.engine import voice_contrast

TEXT = "Many a lonely man will learn why nine women were running away."


def test_predictions_are_flatter_than_the_recordings(tiny_inventory):
    assert all(1 < ratio < 4 for ratio in structs.astuple(voice_contrast(tiny_inventory)))


def test_a_given_value_wins_over_the_fitted_one(tiny_speaker):
    fitted, given = (tiny_speaker.engine(None, o).mode for o in ((), ["mode.intonation=0.5"]))
    assert given.intonation == 0.5 and fitted.intonation > 1
    assert given.transitions == fitted.transitions > 1


@pytest.mark.parametrize(
    "change",
    ["intonation=0.5", "transitions=1", "render.sharpening=0", "render.line_up=false"],
)
def test_each_changes_the_audio(tiny_speaker, change):
    usual, changed = (tiny_speaker.synthesize(TEXT, overrides=o) for o in ((), [f"mode.{change}"]))
    assert not np.array_equal(usual.audio, changed.audio)
