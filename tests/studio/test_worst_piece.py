from hybrid_tts import Voice
from hybrid_tts.studio.built_voice import _worst_piece


def test_a_word_of_brief_units_has_a_piece_to_exclude():
    voice = Voice.load()
    speech = voice.synthesize("My tomato is ready.", overrides=["mode.m=2", "mode.recorded=false"])
    for word in speech.words:
        assert len(voice.inventory.frames_within(_worst_piece(speech, word)))
