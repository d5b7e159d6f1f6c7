# An hour of recordings in minutes, on two cores.
defaults:
  - analysis: default
  - align: default
  - model: default
  - compute: local
  - voice: default
  - mode: small_unit
  - _self_
