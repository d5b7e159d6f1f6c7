from dataclasses import asdict, dataclass
from typing import Annotated, Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.compose import load_mode
from hybrid_tts.errors import OutputError, SettingsError
from hybrid_tts.settings import changes, with_changes
from hybrid_tts.settings.schema import between, cache_key, from_dict
from hybrid_tts.system.files import replacing


@dataclass(frozen=True)
class Inner:
    share: Annotated[float, between(0, 1)]


@dataclass(frozen=True)
class Outer:
    inner: Inner
    counts: tuple[int, ...]
    limit: int | None
    kind: Literal["plain", "fancy"] = "plain"


GOOD = {"inner": {"share": 1}, "counts": [1, 2], "limit": None}
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.just("share") | st.text(), inner),
    max_leaves=4,
)


def test_plain_data_becomes_dataclasses():
    assert from_dict(Outer, GOOD) == Outer(Inner(1.0), (1, 2), None, "plain")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shar": 1}, "did you mean inner.share"),
        ({"inner": {}}, "inner.share is missing"),
        ({"inner": 3}, "inner must be a group"),
        ({"inner": {"share": 2}}, "a number between 0 and 1"),
        ({"inner": {"share": float("nan")}}, "must be a number"),
        ({"inner": {"share": 10**400}}, "must be a number"),
        ({"limit": True}, "whole number"),
        ({"counts": "12"}, "a list"),
        ({"kind": "fancey"}, "did you mean fancy"),
        ({"two\nlines": 1}, "unknown setting"),
    ],
)
def test_errors_name_the_key_on_one_line(change, message):
    with pytest.raises(SettingsError, match=message) as caught:
        from_dict(Outer, GOOD | change)
    assert "\n" not in str(caught.value)


@given(st.sampled_from([*GOOD, "kind"]), JSON)
def test_any_data_is_refused_or_survives_a_round_trip(key, value):
    try:
        made = from_dict(Outer, GOOD | {key: value})
    except SettingsError as error:
        assert key in str(error)
    else:
        assert from_dict(Outer, asdict(made)) == made


def test_changes_to_a_mode_can_be_applied_again():
    base = load_mode("small_unit")
    mode = load_mode("small_unit", ["mode.m=3", "mode.render.envelope=0.11"])
    assert changes(mode, base) == {"mode.m": 3, "mode.render.envelope": 0.11}
    assert with_changes(base, changes(mode, base)) == mode


def test_a_cache_key_follows_values_and_not_their_order():
    assert cache_key({"a": 1, "b": 2}) == cache_key({"b": 2, "a": 1})
    assert cache_key(Inner(0.1)) != cache_key(Inner(0.2))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")
    with pytest.raises(OutputError, match="No space"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"
