import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from hybrid_tts.analysis.reaper import find_reaper_marks
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS

pytestmark = [
    pytest.mark.not_on_windows("needs a C++ compiler"),
    pytest.mark.skipif(not find_spec("pyreaper"), reason="needs the reaper extra"),
]


@pytest.mark.parametrize("rate", [8000, 16000, 48000])
def test_marks_fall_on_the_pulses_and_not_in_digital_silence(rate):
    pulses = np.arange(rate // 4, rate * 3 // 4, rate // 125)
    source = np.zeros(rate)
    source[pulses] = -1
    pole = np.exp((-400 + 2j * np.pi * 600) / rate)
    vowel = lfilter([1], np.poly([pole, pole.conjugate()]).real, source)
    samples = (0.4 * vowel / np.abs(vowel).max()).astype(np.float32)
    marks = find_reaper_marks(samples, rate, floor=70, ceiling=300)
    closures = marks.positions[marks.voiced]
    assert abs(len(closures) - len(pulses)) <= 4
    assert np.median(np.abs(closures[:, None] - pulses).min(axis=1)) < 0.0005 * rate


@given(
    st.sampled_from([0, 1, 2, 50, 700, 4000]),
    st.sampled_from([0, 1e-7, 1e-4, 0.1, 2]),
    st.sampled_from(["noise", "constant", "click"]),
)
def test_any_signal_gets_valid_marks(length, level, kind):
    shapes = {
        "noise": np.random.default_rng(1).normal(size=length),
        "constant": np.ones(length),
        "click": np.arange(length) == length // 2,
    }
    samples = (level * shapes[kind]).astype(np.float32)
    positions = find_reaper_marks(samples, 16000, floor=60, ceiling=400).positions
    assert list(positions[:1]) + list(positions[-1:]) == ([0, length - 1] if length else [])
    assert all(0 < gap <= MAX_PERIOD_SECONDS * 16000 for gap in np.diff(positions))


def test_it_prints_nothing_and_needs_no_pkg_resources():
    program = (
        "import sys; sys.modules['pkg_resources'] = None; import numpy as np;"
        "from hybrid_tts.analysis.reaper import find_reaper_marks; print('before');"
        "find_reaper_marks(np.sin(np.arange(8000) / 20) / 4, 16000, floor=60, ceiling=400);"
        "print('after')"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["before", "after"], "")
