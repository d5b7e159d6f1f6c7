title: Halfphone candidates γ
description: >-
  The grid of Valentini-Botinhao, Watts, Espic and King (2018), who chose 50 for their smaller
  voice and 70 for their larger one.
sweep:
  - mode=halfphone
  - mode.gamma=30,40,50,60,70
