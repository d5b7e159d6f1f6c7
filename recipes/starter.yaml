# The voice that ships, from the corpus that render_starter.py writes.
defaults:
  - analysis: default
  - align: default
  - model: default
  - compute: local
  - voice: default
  - mode: small_unit
  - _self_

analysis: {f0_floor: 54, f0_ceiling: 223, clean: false}  # as the stored audio and marks were made
align: {drop_below: 1000}  # synthetic recordings always say their text
voice:
  audio: opus
  licence: MIT
  description: >-
    Synthetic recordings: the shipped script rendered by Piper's en_US-john-medium,
    a model trained on public-domain LibriVox recordings.
