title: Pitch marker
description: >-
  The built-in marker against REAPER, after "Building an English Unit Selection TTS System:
  Internals and a Practical Guide".
sweep:  # needs --corpus, and the reaper extra
  - mode=diphone
  - analysis.marker=residual,reaper
