import gc
import pickle
import weakref
from dataclasses import asdict, replace

from hybrid_tts import Speech
from hybrid_tts.speak.speech import Unit
from hybrid_tts.voice import Voice

TEXT = "Seven purple jugs. They were lined up."


def test_unread_units_act_as_any_field_does(tiny_speaker):
    units = tiny_speaker.synthesize(TEXT).units
    assert isinstance(units, tuple)
    assert {type(unit) for unit in units} == {Unit}
    assert pickle.loads(pickle.dumps(tiny_speaker.synthesize(TEXT))).units == units
    assert replace(tiny_speaker.synthesize(TEXT), start=1).units == units
    assert asdict(tiny_speaker.synthesize(TEXT))["units"] == tuple(map(asdict, units))
    assert Speech(tiny_speaker.synthesize(TEXT).audio, 16000).units == ()


def test_kept_speech_does_not_keep_its_voice_open(tiny_voice):
    voice = Voice.load(tiny_voice)
    speech, audio = voice.synthesize(TEXT), weakref.ref(voice.inventory.audio)
    del voice
    gc.collect()
    assert audio() is None
    assert speech.units
