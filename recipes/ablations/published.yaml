title: The published systems
description: >-
  The two systems of Valentini-Botinhao, Watts, Espic and King (2018): small units by a greedy
  search with FAISS, and halfphones by a WFST.
conditions:  # for the paper's networks too, use a voice of the `paper` recipe
  small_units: [mode=small_unit_greedy]
  halfphones: [mode=halfphone, mode.backend=wfst, mode.alpha=0.7]
