"""A packed voice speaks with the core alone, as it must in a browser."""

import json
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from msgspec import to_builtins

from hybrid_tts import Voice
from hybrid_tts.compose import load_mode
from hybrid_tts.errors import VoiceError
from hybrid_tts.prepare.packing import pack_voice
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speak.engine import as_built, make_engine
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.synthesizer import narrate
from hybrid_tts.text.frontend import FrontEnd

TEXT = "Will Dr. Zorblat record 12 tomatoes? He lives in Reading."
CORE = {"text", "speak", "settings", "bundled", "errors", "zips"}
PROGRAM = """
import importlib.machinery, json, os, sys
from pathlib import Path
import numpy, onnxruntime  # which look about the system as they load

def refuse(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if writes or event.startswith(("os.mk", "os.re", "subprocess", "fcntl", "_thread", "socket")):
        raise SystemExit(f"the core did {event} {arguments}")

sys.addaudithook(refuse)
from hybrid_tts.settings import mode_from_dict
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speak.engine import as_built, make_engine
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.synthesizer import narrate
from hybrid_tts.text.frontend import FrontEnd

path, mode, text = sys.argv[1:]
voice = Inventory(Path(path))
mode = as_built(mode_from_dict(json.loads(mode)), voice)
engine = make_engine(voice, mode, natural_targets=False)
sentences = FrontEnd(voice.lexicon(), voice.manifest.language, voice.phone_set).sentences(text)
chunks = [chunk.audio for _, chunk in narrate(voice, text, sentences, lambda: engine, Delivery())]
suffixes = tuple(importlib.machinery.EXTENSION_SUFFIXES)
files = {name: str(getattr(module, "__file__", "")) for name, module in list(sys.modules.items())}
compiled = {name.partition(".")[0] for name, file in files.items() if file.endswith(suffixes)}
print(json.dumps({
    "audio": numpy.concatenate(chunks).tolist(),
    "compiled": sorted(compiled - sys.stdlib_module_names),
    "ours": [name.split(".")[1] for name in files if name.startswith("hybrid_tts.")],
}))
"""


def test_it_speaks_as_the_library_does_and_only_reads(voice_copy, tmp_path):
    (voice_copy / "lexicon.txt").write_text("zorblat z ao1 r b l aa2\n", "utf-16")
    unit = Voice.load(voice_copy).synthesize(TEXT).units[20]
    span = Exclusion(unit.recording, unit.source_start, unit.source_end)
    Voice.load(voice_copy).inventory.exclusion_store.add(span)
    pack_voice(voice_copy, tmp_path / "a.voice")
    mode = json.dumps(to_builtins(load_mode("small_unit")))
    command = [sys.executable, "-B", "-c", PROGRAM, tmp_path / "a.voice", mode, TEXT]
    found = json.loads(subprocess.check_output(command))
    assert found["compiled"] == ["msgspec", "numpy", "onnxruntime"]
    assert set(found["ours"]) <= CORE
    np.testing.assert_allclose(
        found["audio"], Voice.load(voice_copy).synthesize(TEXT).audio, atol=1e-4
    )


def test_a_file_without_tables_is_refused_with_the_remedy(voice_copy, tmp_path):
    with ZipFile(tmp_path / "a.voice", "w") as archive:
        for path in voice_copy.iterdir():
            archive.write(path, path.name)
    with pytest.raises(VoiceError, match=r"lacks its frames table.*pack"):
        Inventory(tmp_path / "a.voice")


def test_a_stored_file_needs_no_table_that_it_lacks():
    """A device that keeps a voice cannot make tables, so an update must go on reading these."""
    voice = Inventory(Path(__file__).parents[1] / "fixtures" / "voice_format_3.voice")
    engine = make_engine(voice, as_built(load_mode("small_unit"), voice), natural_targets=False)
    sentences = FrontEnd(phone_set=voice.phone_set).sentences(TEXT)
    chunks = [chunk for _, chunk in narrate(voice, TEXT, sentences, lambda: engine, Delivery())]
    assert np.concatenate([chunk.audio for chunk in chunks]).std() > 0.01
