import json
import logging
import shlex
import struct
import zlib
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.bundled import CONFIGS
from hybrid_tts.explain import sources
from hybrid_tts.explain.costs import MEANINGS
from hybrid_tts.explain.explanation import exclude_command, explain
from hybrid_tts.explain.page import TOP_HZ, grey_png, spectrogram

TEXT = "We were away a year. Nine men ran along."
MARKUP = "\"'></title></script><marquee>{{ 7 * 7 }} $(x)"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.text = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text.append(data)

    def count(self, name):
        return sum(name in attrs.get("class", "").split() for _, attrs in self.elements)


@pytest.fixture(scope="module")
def explanation(tiny_speaker):
    return explain(tiny_speaker, TEXT)


@pytest.mark.parametrize("mode", sorted(path.stem for path in CONFIGS.glob("mode/*.yaml")))
def test_it_explains_the_very_speech_that_is_said(tiny_speaker, mode):
    explained, said = explain(tiny_speaker, TEXT, mode), tiny_speaker.synthesize(TEXT, mode)
    np.testing.assert_array_equal(explained.speech.audio, said.audio)
    assert (explained.speech.units, explained.speech.words) == (said.units, said.words)
    data, page = explained.to_dict(), Page(explained.to_html())
    assert json.loads(json.dumps(data, allow_nan=False)) == data
    assert page.count("unit") == page.count("play") == len(said.units)
    joins = [tag for tag, attrs in page.elements if attrs.get("class") == "join" and tag == "path"]
    assert len(joins) == sum(unit.joined for unit in said.units)
    assert page.count("source") == len(said.units)
    assert all(MEANINGS[name] in page.text for unit in said.units for name in unit.costs)


def test_each_unit_has_its_recordings_sentence(explanation, tiny_corpus):
    shown = Page(explanation.to_html()).text
    for unit in explanation.to_dict()["units"]:
        assert unit["sentence"] == (tiny_corpus / f"{unit['recording']}.txt").read_text("utf-8")
        assert unit["sentence"] in shown


@pytest.mark.parametrize(("limit", "margin"), [(200, 0.5), (1, 0.1)])
def test_a_source_is_the_recording_around_its_unit(
    explanation, tiny_inventory, monkeypatch, limit, margin
):
    monkeypatch.setattr(sources, "MAX_SECONDS", limit)
    units, rate = explanation.speech.units, tiny_inventory.sample_rate
    found = sources.find_sources(tiny_inventory, units)
    ids = [recording.id for recording in tiny_inventory.recordings]
    for unit, place in zip(units, found.places, strict=True):
        index = ids.index(unit.recording)
        offset, whole = tiny_inventory.recordings[index].offset, tiny_inventory.recording(index)[0]
        start = max(round((unit.source_start - margin - offset) * rate), 0)
        wanted = whole[start : round((unit.source_end + margin - offset) * rate)]
        played = found.excerpts[place.excerpt][round(place.start * rate) : round(place.end * rate)]
        np.testing.assert_array_equal(played, wanted)
    assert len(found.excerpts) < len(units)


def test_the_two_f0_tracks_agree_in_every_sentence(explanation):
    tracks = np.array([explanation.predicted_f0, explanation.realised_f0])
    for half in np.array_split(tracks, 2, axis=1):
        predicted, realised = half[:, half.all(axis=0)]
        assert len(predicted) > 50
        assert 0 < np.median(np.abs(12 * np.log2(realised / predicted))) < 3


def test_only_costs_above_their_threshold_are_flagged(explanation):
    costs = [unit.costs["target"] for unit in explanation.speech.units]
    strict = replace(explanation, thresholds={"target": sorted(costs)[-3]})
    flagged = [unit["costs"]["target"] for unit in strict.to_dict()["units"] if unit["outliers"]]
    assert sorted(flagged) == sorted(costs)[-2:]
    assert Page(strict.to_html()).count("high") == 2


def test_text_stays_text_and_nothing_is_fetched(explanation):
    unit = replace(explanation.speech.units[0], recording=MARKUP)
    speech = replace(explanation.speech, units=(unit,), warnings=(MARKUP,))
    found = replace(explanation.sources, sentences={MARKUP: MARKUP})
    changed = replace(explanation, text=MARKUP, speech=speech, sources=found)
    page = Page(changed.to_html())
    assert "marquee" not in {tag for tag, _ in page.elements}
    assert page.text.count(MARKUP) == 3
    links = [attrs[key] for _, attrs in page.elements for key in ("src", "href") if key in attrs]
    assert links and all(link.startswith("data:") for link in links)


@given(st.text(min_size=1))
@pytest.mark.not_on_windows("reads the quoting of a POSIX shell")
def test_any_recording_id_is_one_argument(explanation, name):
    words = shlex.split(exclude_command(replace(explanation.speech.units[0], recording=name), None))
    assert words[2:-2] == (["--", name] if name.startswith("-") else [name])


def test_warnings_reach_the_page(tiny_speaker):
    explained = explain(tiny_speaker, "Hello 日本.")
    [warning] = explained.speech.warnings
    assert "日本" in warning and warning in "".join(Page(explained.to_html()).text)


def test_warnings_are_listed_when_logging_is_off(tiny_speaker, caplog):
    caplog.set_level(logging.ERROR, "hybrid_tts")
    [warning] = explain(tiny_speaker, "Hello 日本.").to_dict()["warnings"]
    assert "日本" in warning


@given(st.integers(500, 7000), st.sampled_from([16000, 22050, 48000]))
def test_a_tone_is_darkest_at_its_height(hertz, rate):
    pixels = spectrogram(np.sin(2 * np.pi * hertz * np.arange(rate // 5) / rate), rate)
    darkest = np.flatnonzero(pixels[:, 25] == pixels[:, 25].min()).mean()
    assert TOP_HZ * (1 - darkest / (len(pixels) - 1)) == pytest.approx(hertz, abs=70)


def test_the_png_holds_its_pixels():
    png = grey_png(np.arange(6, dtype=np.uint8).reshape(2, 3))
    assert struct.unpack(">II", png[16:24]) == (3, 2)
    assert zlib.decompress(png[41:-16]) == bytes([0, 0, 1, 2, 0, 3, 4, 5])
