title: Target cost against join cost
description: >-
  Diphones with a linguistic target cost, at the three ratios of the "Unit Selection Voice Report".
  It tested intelligibility on unpredictable sentences, by word F1.
sweep:
  - mode=diphone
  - mode.acoustic_share=0
conditions:
  100-to-1: [mode.target_weight=100, mode.join_weight=1]
  1-to-1: [mode.target_weight=1, mode.join_weight=1]
  1-to-100: [mode.target_weight=1, mode.join_weight=100]
