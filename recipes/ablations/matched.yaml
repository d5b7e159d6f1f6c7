title: Matched against unmatched targets
description: >-
  Units described by the network's predictions for their own sentences, as in Valentini-Botinhao,
  Watts, Espic and King (2018), against units described by their natural features.
sweep:
  - mode=small_unit_greedy,halfphone
  - mode.matched=true,false
