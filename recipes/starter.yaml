# The voice that ships, from the corpus that render_starter.py writes.
defaults:
  - analysis: default
  - align: default
  - model: default
  - compute: local
  - voice: default
  - mode: small_unit
  - _self_

voice:
  audio: opus
  licence: MIT
  description: >-
    Synthetic recordings: the shipped script rendered by Piper's en_US-john-medium,
    a model trained on public-domain LibriVox recordings.
