# For tests and for trying a corpus out.
defaults:
  - analysis: default
  - align: quick
  - model: quick
  - compute: local
  - voice: default
  - mode: small_unit
  - _self_
