title: Unit size m
description: >-
  The grid of Valentini-Botinhao, Watts, Espic and King (2018), who chose 6 frames for a male voice
  and 12 for a female one.
sweep:
  - mode=small_unit_greedy
  - mode.m=4,6,8,10,12
