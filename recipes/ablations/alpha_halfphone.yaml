title: Join weight α, halfphones
description: The grid of Valentini-Botinhao, Watts, Espic and King (2018), who chose 0.7.
sweep:
  - mode=halfphone
  - mode.alpha=0.5,0.6,0.7,0.8,0.9
