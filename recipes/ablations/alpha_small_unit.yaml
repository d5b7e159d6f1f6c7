title: Join weight α, small units
description: The grid of Valentini-Botinhao, Watts, Espic and King (2018), who chose 0.2.
sweep:
  - mode=small_unit_greedy
  - mode.alpha=0.1,0.2,0.3,0.4,0.5
