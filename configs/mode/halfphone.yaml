# Halves of phones, chosen by their predicted sound.
# Valentini-Botinhao, Watts, Espic and King (2018), section 2.4.
name: halfphone
recorded: true  # play banked messages
alpha: 0.35  # weight of the join; the target has 1 - alpha
gamma: 50  # candidates for each halfphone
matched: true  # describe units by predicted features; false uses the natural ones
backend: viterbi  # or wfst, which finds the same cost with kaldifst, more slowly
target_weights: {f0: 1, magnitude: 1}  # each group is scaled to sum to one
join_weights: {f0: 1, magnitude: 1, real: 1, imaginary: 1}
duration_weight: 4  # of the log ratio of a unit's duration to its target's
limits: []  # costs, such as join.f0, that may not pass their upper whisker in this voice
render:
  f0: unit  # keep the units' own F0; target imposes the predicted one
  f0_smoothing: 4  # frames on each side of a join over which a step in the recorded F0 is spread
  cross_fade: 1  # frames on each side of a join that are mixed
  envelope: 0  # how far each frame's spectral envelope moves toward the predicted one
  outline: 1  # the share of that move which its level and tilt make
  sharpening: null  # how much deeper that envelope's peaks and valleys are made first; null fits it
  line_up: false  # move each unit by part of a period, into step with the one before
