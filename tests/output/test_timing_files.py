import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.output.subtitles import SubtitleCutter
from hybrid_tts.output.timing_files import timings_file
from hybrid_tts.speak.speech import Mark, PhoneTiming, WordTiming
from hybrid_tts.speech import Speech
from hybrid_tts.text.frontend import FrontEnd

FRONT_END = FrontEnd()


def timed_words(text, ssml=False):
    time = 0.1
    for sentence in FRONT_END.sentences(text, ssml=ssml):
        for word in sentence.words:
            phones = (PhoneTiming(word.phones[0], time, time + 0.25),)
            yield WordTiming(word.text, time, time + 0.25, *word.span, phones)
            time += 0.25
        time += 0.5


def written(path, text, ssml=False, marks=()):
    words = tuple(timed_words(text, ssml))
    with timings_file(path, ssml=ssml) as timings:
        timings.add_text(text)
        timings.add(Speech(np.zeros(int(words[-1].end * 100) + 20), 100, words, marks=marks))
    return path.read_text(encoding="utf-8")


def test_srt_quotes_the_text_as_written(tmp_path):
    srt = written(tmp_path / "a.srt", "# Tea\r\n\r\n“Dr. Li has **2**\r\n<b>!”")
    assert srt.startswith("1\n00:00:00,100 --> 00:00:00,350\nTea\n\n2\n00:00:00,850 --> ")
    assert srt.endswith("\n“Dr. Li has 2 ＜b>!”\n\n")


def test_vtt_drops_ssml_and_escapes_the_rest(tmp_path):
    markup = '<s>Fish &amp; <sub alias="chips > all">fries</sub></s><s>Good.</s>'
    cues = written(tmp_path / "a.vtt", markup, ssml=True).strip().split("\n\n")
    assert [cue.split("\n")[-1] for cue in cues] == ["WEBVTT", "Fish &amp; fries", "Good."]


@given(
    st.lists(st.sampled_from(["the", "wonderful,", "$4.50", "(1984)", "End.", "&"]), max_size=80)
)
def test_cues_are_short_and_lose_nothing(words):
    text, cutter = " ".join(["Start", *words]), SubtitleCutter(ssml=False)
    cutter.add_text(text)
    cues = [cue for word in timed_words(text) for cue in cutter.add(word)] + [*cutter.finish()]
    assert " ".join(cue.text for cue in cues).split() == text.split()
    assert all(len(line) <= 42 for cue in cues for line in cue.text.split("\n"))


def test_a_praat_reader_opens_the_textgrid(tmp_path):
    textgrid = pytest.importorskip("praatio.textgrid")
    written(tmp_path / "a.TextGrid", "One two. Three.", marks=(Mark('a "b"', 0.35),))
    grid = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), includeEmptyIntervals=False)
    assert grid.tierNames == ("words", "phones", "marks")
    assert tuple(grid.getTier("words").entries[2]) == (1.1, 1.35, "three")
    assert grid.getTier("marks").entries[0].time == 0.35
