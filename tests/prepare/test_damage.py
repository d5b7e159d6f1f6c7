import json

import pytest

from hybrid_tts import Voice
from hybrid_tts.errors import VoiceError
from hybrid_tts.speak.manifest import FORMAT_VERSION, checksum
from hybrid_tts.system.files import file_digest

FILES = ["audio", "marks", "recordings", "labels", "duration", "acoustic"]


def refusal(folder):
    with pytest.raises(VoiceError) as caught:
        Voice.load(folder).synthesize("Hello.")
    (line,) = str(caught.value).splitlines()
    assert str(folder) in line
    return line


def edit_manifest(folder, change):
    data = json.loads((folder / "voice.json").read_text())
    change(data)
    (folder / "voice.json").write_text(json.dumps({**data, "checksum": checksum(data)}))


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0xFF
    path.write_bytes(content)


def truncate(path):
    path.write_bytes(path.read_bytes()[:-10])


def remove(path):
    path.unlink()


def test_a_missing_voice(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "absent"):
        assert "there is no voice" in refusal(path)
    assert "is not a zip file" in refusal(tmp_path / "file")


def test_a_newer_voice(voice_copy):
    edit_manifest(voice_copy, lambda data: data.update(format_version=FORMAT_VERSION + 1, new=1))
    assert "upgrade" in refusal(voice_copy)


@pytest.mark.parametrize("harm", [flip, truncate, remove])
@pytest.mark.parametrize("stem", [*FILES, "voice"])
def test_a_harmed_file_is_named_even_if_it_was_whole_before(voice_copy, stem, harm):
    Voice.load(voice_copy)
    (path,) = voice_copy.glob(f"{stem}*")
    harm(path)
    assert path.name in refusal(voice_copy)


@pytest.mark.parametrize("stem", FILES)
def test_nonsense_with_a_true_checksum(voice_copy, stem):
    (path,) = voice_copy.glob(f"{stem}*")
    path.write_bytes(b"PK\x03\x04 nonsense!")
    entry = {"name": path.name, "size": path.stat().st_size, "sha256": file_digest(path)}
    edit_manifest(voice_copy, lambda data: data["files"].update({stem: entry}))
    assert "damaged" in refusal(voice_copy)


@pytest.mark.parametrize(
    "change",
    [
        {"sample_rate": "fast"},
        {"sample_rate": 10**400},
        {"format_version": None},
        {"files": []},
        {"phone_set": {}},
        {"mode_changes": {"mode.m": -1}},
        {"mode_changes": {"mode.alpha": "${oc.env:HOME}"}},
        {"_target_": "builtins.print"},
    ],
)
def test_wrong_values_in_the_manifest(voice_copy, change):
    edit_manifest(voice_copy, lambda data: data.update(change))
    assert "damaged" in refusal(voice_copy)


@pytest.mark.parametrize(
    "way",
    ["relative", "absolute", pytest.param("link", marks=pytest.mark.not_on_windows("needs links"))],
)
def test_a_file_outside_the_folder_is_refused(voice_copy, way):
    (path,) = voice_copy.glob("marks*")
    moved = path.rename(voice_copy.parent / path.name)
    if way == "link":
        path.symlink_to(moved)
    else:
        name = str(moved) if way == "absolute" else f"../{path.name}"
        edit_manifest(voice_copy, lambda data: data["files"]["marks"].update(name=name))
    assert "outside its folder" in refusal(voice_copy)


@pytest.mark.not_on_windows("needs links")
def test_a_link_to_itself(voice_copy):
    (path,) = voice_copy.glob("marks*")
    path.unlink()
    path.symlink_to(path)
    assert "damaged" in refusal(voice_copy)


@pytest.mark.parametrize(
    ("old", "new"),
    [("16000", "16001"), ('"checksum"', '"other"'), ('"format_version": 3', '"format_version": 1')],
)
def test_a_manifest_that_is_changed_but_still_valid(voice_copy, old, new):
    path = voice_copy / "voice.json"
    path.write_text(path.read_text().replace(old, new, 1))
    assert "checksum" in refusal(voice_copy)


def test_a_manifest_may_be_laid_out_again(voice_copy):
    path = voice_copy / "voice.json"
    path.write_text(json.dumps(json.loads(path.read_text()), sort_keys=True, indent="\t"))
    assert Voice.load(voice_copy).sample_rate == 16000


def test_unknown_features(voice_copy):
    edit_manifest(voice_copy, lambda data: data.update(feature_version=99))
    assert "upgrade" in refusal(voice_copy)
