# The voice that ships, from the corpus that render_starter.py writes.
defaults:
  - analysis: default
  - align: default
  - model: default
  - compute: local
  - voice: default
  - mode: small_unit
  - _self_

# Synthetic recordings are clean and of one speaker, and always say their text.
analysis: {clean: false, one_speaker: false, drop_odd: false}
align: {drop_below: 1000}
voice:
  audio: opus
  licence: MIT
  description: >-
    Synthetic recordings: sentences of the shipped script, rendered by the voice af_heart of
    Kokoro-82M (hexgrad, Apache 2.0).
