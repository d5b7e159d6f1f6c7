title: Amount of data
description: >-
  Voices built from the first minutes of a corpus, after "Building an English Unit Selection TTS
  System: Internals and a Practical Guide".
sweep:  # needs --corpus
  - mode=diphone,small_unit_greedy
  - minutes=5,10,20,40
