"""What each cost means, in a reader's words."""

MEANINGS = {
    "target": "How far the unit is from what was wanted here. The sum of its parts.",
    "target.magnitude": "Its spectrum, against the predicted one.",
    "target.f0": "Its pitch, against the predicted one.",
    "target.voicing": "Voiced where unvoiced was predicted, or the reverse.",
    "target.real": "The real part of its phase, against the predicted one.",
    "target.imaginary": "The imaginary part of its phase, against the predicted one.",
    "target.duration": "Its length, against the predicted one.",
    "target.context": "It was recorded between other phones than it stands between here.",
    "target.stress": "It was recorded with another stress.",
    "target.syllable_position": "It was recorded at another place in a syllable.",
    "target.word_position": "It was recorded at another place in a word.",
    "target.phrase_position": "It was recorded at another place in a phrase.",
    "target.phrase_type": "It was recorded in another kind of phrase, such as a question.",
    "join": "How badly the unit follows the one before; 0 where the recording runs on. "
    "The sum of its parts, and of the mode's penalty for a jump, if it has one.",
    "join.magnitude": "The step in the spectrum at the join.",
    "join.spectrum": "The step in the spectrum's shape, by 12 MFCCs.",
    "join.mel": "The step in the spectrum, by 20 mel channels.",
    "join.energy": "The step in loudness.",
    "join.f0": "The step in pitch.",
    "join.voicing": "One side of the join is voiced, and the other is not.",
    "join.phase": "How unlike the waveforms of the two pitch periods are.",
    "join.real": "The step in the real part of the phase.",
    "join.imaginary": "The step in the imaginary part of the phase.",
}


def meaning(name: str) -> str:
    """A search that a user has added may name costs of its own."""
    total, dot, _ = name.partition(".")
    other = f"A part of the {total} cost that this mode adds." if dot else "This mode's own cost."
    return MEANINGS.get(name, other)
