# Runs of phones of any length, chosen by context.
# Lambert, Breen, Eggleton, Cox and Milner.
name: nonuniform
recorded: true  # play banked messages
alpha: 0.5  # weight of the join; the target has 1 - alpha
candidates: 50  # the most of one kind for one target
linguistic_weights:  # scaled to sum to one
  context: 8  # the phones before and after the unit
  stress: 10
  syllable_position: 5
  word_position: 5
  phrase_position: 10
  phrase_type: 2
limits: []  # costs, such as join.f0, that may not pass their upper whisker in this voice
render:
  f0: unit  # keep the units' own F0; target imposes the predicted one
  f0_smoothing: 4  # frames on each side of a join over which a step in the recorded F0 is spread
  cross_fade: 1  # frames on each side of a join that are mixed
  envelope: 0  # how far each frame's spectral envelope moves toward the predicted one
  outline: 1  # the share of that move which its level and tilt make
  sharpening: null  # how much deeper that envelope's peaks and valleys are made first; null fits it
  line_up: false  # move each unit by part of a period, into step with the one before
