# @package _global_
# What `ablate` takes as arguments. Hydra composes hydra/env under every recipe.
speech: tts
minutes: null
run:
  sentences: ???
  first: null
  voice: null
  corpus: []
  language: en-us  # of the corpus; a voice knows its own
  asr: null
  mos: true
  bfloat16: false
