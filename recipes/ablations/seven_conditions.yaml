title: The seven conditions
description: >-
  Table 1 of Valentini-Botinhao, Watts, Espic and King (2018): natural speech (N), copy synthesis
  (V) and text to speech (T), by MagPhase (MP), small units (ES), halfphones (EH) and Multisyn (MS).
conditions:  # N and V need recordings, so take the sentences from a held-out corpus
  N: [speech=natural]
  V-MP: [speech=copy, mode=parametric]
  V-ES: [speech=copy, mode=small_unit_greedy]
  T-MP: [mode=parametric]
  T-MS: [mode=diphone, mode.acoustic_share=0]
  T-EH: [mode=halfphone, mode.alpha=0.7, mode.gamma=50]
  T-ES: [mode=small_unit_greedy]
