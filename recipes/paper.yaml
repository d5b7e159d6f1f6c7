# Valentini-Botinhao, Watts, Espic and King (2018) as published. Its networks are slow to train.
defaults:
  - analysis: default
  - align: default
  - model: paper
  - compute: local
  - voice: default
  - mode: small_unit_greedy
  - _self_

analysis: {clean: false}
align: {start: flat}
