# Whole diphones, chosen by context and sound. After Festival's Multisyn.
name: diphone
recorded: true  # play banked messages
target_weight: 1  # only the ratio of these two matters
join_weight: 1
acoustic_share: 0.5  # of the target cost: 0 is all linguistic, 1 all acoustic
linguistic_weights:  # scaled to sum to one
  context: 8  # the phones before and after the unit
  stress: 10
  syllable_position: 5
  word_position: 5
  phrase_position: 10
  phrase_type: 2
candidates: 100  # the most for one diphone
observation_beam: 0.5  # drop candidates whose target cost is this far above the best; null keeps all
beam: 1  # drop paths whose cost so far is this far above the best; null keeps all
limits: []  # costs, such as join.f0, that may not pass their upper whisker in this voice
render:
  f0: unit  # keep the units' own F0; target imposes the predicted one
  f0_smoothing: 4  # frames on each side of a join over which a step in the recorded F0 is spread
  cross_fade: 1  # frames on each side of a join that are mixed
  envelope: 0  # how far each frame's spectral envelope moves toward the predicted one
  outline: 1  # the share of that move which its level and tilt make
  sharpening: null  # how much deeper that envelope's peaks and valleys are made first; null fits it
  line_up: false  # move each unit by part of a period, into step with the one before
