"""A user's own files in the config groups."""

import json
from pathlib import Path

import pytest
from msgspec import to_builtins

from hybrid_tts import Voice
from hybrid_tts.cli.main import main
from hybrid_tts.compose import as_override, compose_settings, load_mode, mode_names
from hybrid_tts.errors import SettingsError, VoiceError
from hybrid_tts.evaluation.conditions import Experiment, plan_conditions
from hybrid_tts.settings.modes import MODES, GreedyMode, VocoderMode
from hybrid_tts.speak.manifest import checksum, parse_manifest

# As the first release shipped it, before it had weights, `recorded` or `render.line_up`.
FIRST_RELEASE = """
name: small_unit
m: 6
alpha: 0.24
join_penalty: 4
intonation: 1.2
matched: true
candidates: 32
beam: 24
limits: []
render: {f0: unit, f0_smoothing: 6, cross_fade: 1, envelope: 0.9}
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content, encoding="utf-8")
        return name

    return write


@pytest.mark.parametrize(
    ("name", "content", "base"),
    [
        ("mine", "name: halfphone\nalpha: 1e-1", "halfphone"),
        ("mine", "defaults: [halfphone, _self_]\nalpha: 0.1", "halfphone"),
        ("halfphone", "alpha: 0.1", "halfphone"),
        ("halfphone", "defaults: [halfphone]\nalpha: 0.1", "halfphone"),
        ("mine", "alpha: 0.1", "small_unit"),
    ],
)
def test_a_mode_file_holds_only_what_it_changes(write, name, content, base):
    path = write(f"my conf/mode/{name}.yaml", content)
    recipe = write("my conf/recipe.yaml", "defaults: [quick, _self_]")
    more = ["mode.render.cross_fade=3"]
    expected = load_mode(base, ["mode.alpha=0.1", *more])
    assert load_mode(path, more) == load_mode(Path(path), more) == expected
    assert load_mode("world", [f"mode={path}", *more]) == expected
    assert compose_settings("quick", [f"mode={path}", *more]).mode == expected
    assert compose_settings(recipe, [f"mode={name}", *more]).mode == expected


def test_the_first_releases_file_loads_and_an_edit_is_seen(write):
    path = write("old.yaml", FIRST_RELEASE)
    assert (load_mode(path).alpha, load_mode(path).render.line_up) == (0.24, True)
    write(path, FIRST_RELEASE.replace("0.24", "0.25"))
    assert load_mode(path).alpha == 0.25


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(write, encoding):
    recipe = write("conf/recipe.yaml", "defaults: [quick, _self_]")
    path = Path(write("conf/mode/mine.yaml", ""))
    path.write_bytes("# für das Café\r\nm: 12\r\n".encode(encoding))
    assert load_mode(path).m == compose_settings(recipe, ["mode=mine"]).mode.m == 12


def test_a_model_file_builds_on_the_default_or_on_those_it_names(write):
    write("model/wide.yaml", "acoustic: {width: 256}")
    write("model/short.yaml", "defaults: [paper, wide, _self_]\nacoustic: {epochs: 2}")
    wide = "model.acoustic.width=256"
    recipe = write("recipe.yaml", "defaults: [default, _self_]")
    assert compose_settings(recipe, ["model=wide"]) == compose_settings("default", [wide])
    expected = compose_settings("paper", [wide, "model.acoustic.epochs=2"]).model
    assert compose_settings("quick", ["model=model/short.yaml"]).model == expected


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        ("alhpa: 0.3", "mode.alpha"),
        ("name: halfphon", "mean halfphone"),
        ("defaults: [halfphon]", "mean halfphone"),
        ("alpha: [", "mine.yaml"),
        ("- 1", "mine.yaml"),
    ],
)
def test_a_faulty_file(write, content, hint):
    path = write("mine.yaml", content)
    with pytest.raises(SettingsError, match=hint):
        load_mode(path)
    with pytest.raises(SettingsError, match=hint):
        compose_settings("quick", [f"mode={path}"])


def test_a_registered_mode_needs_no_packaged_file(write, monkeypatch):
    class Whisper(VocoderMode, frozen=True):
        postfilter: float | None = None
        voiced_hz: float = 500

    monkeypatch.setitem(MODES, "whisper", MODES["world"]._replace(settings=Whisper))
    assert "whisper" in mode_names()
    assert compose_settings("quick", ["mode=whisper"]).mode == Whisper("whisper", True)
    path = write("mine.yaml", "name: whisper\npostfilter: 1")
    assert load_mode(path, ["mode.voiced_hz=600"]) == Whisper("whisper", True, 1, 600)


def test_a_registered_mode_takes_its_values_from_one_that_it_is_like(monkeypatch):
    greedy = "small_unit_greedy"
    monkeypatch.setitem(MODES, "mine", MODES[greedy]._replace(like=greedy))
    mode = load_mode("mine", ["mode.m=3"])
    assert (mode.name, mode.m, mode.alpha) == ("mine", 3, load_mode(greedy).alpha)


def test_ablate_sweeps_files_and_the_groups_beside_a_recipe(write):
    write("conf/mode/long.yaml", "name: small_unit_greedy\nm: 12")
    write("my short.yaml", "name: small_unit_greedy\nm: 2")
    write("conf/model/wide.yaml", "acoustic: {width: 256}")
    sweep = ["mode=long,'my short.yaml'", "model=wide"]
    long, short = plan_conditions(Experiment(), sweep, "small_unit", [Path("conf")])
    assert (long.name, short.name) == ("long", "my-short")
    assert isinstance(load_mode(long.mode), GreedyMode) and load_mode(short.mode).m == 2
    assert compose_settings("quick", long.build_overrides).model.acoustic.width == 256


@pytest.mark.parametrize("text", ["plain", "true", "1.0", "it's a, b", "C:\\a b\\", "é\n", ""])
def test_text_survives_as_an_override(text):
    settings = compose_settings("quick", [as_override("voice.licence", text)])
    assert to_builtins(settings.voice)["licence"] == text


def test_speaking_reads_the_file_as_it_is_now(write, tiny_voice):
    voice = Voice.load(tiny_voice)
    for frames in (3, 5):
        path = write("mine.yaml", f"m: {frames}")
        assert voice.synthesize("Hello.", path).units[0].frames == frames


def test_a_voice_cannot_name_a_mode_file(tiny_voice):
    data = json.loads((tiny_voice / "voice.json").read_bytes()) | {"mode": "mine.yaml"}
    with pytest.raises(VoiceError, match="mode names a file"):
        parse_manifest(json.dumps(data | {"checksum": checksum(data)}).encode(), tiny_voice)


def test_a_listening_test_tells_a_file_from_the_mode_that_it_changes(write, tiny_voice):
    arguments = ["listen", "create", "mos", "-o", "test", "--voice", str(tiny_voice)]
    arguments += ["--sentences", write("text.txt", "a|A green boat sank.")]
    assert main([*arguments, "--mode", "small_unit", "--mode", write("long.yaml", "m: 12")]) == 0
    assert len({path.read_bytes() for path in Path("test/audio").glob("*.flac")}) == 2
