# The paper's greedy search over small units, as published.
# Valentini-Botinhao, Watts, Espic and King (2018), section 2.2.
# FAISS makes its index, and searches it at every step.
name: small_unit_greedy
recorded: true  # play banked messages
m: 6  # frames a unit
alpha: 0.2  # weight of the join; the target has 1 - alpha
matched: true  # describe units by predicted features; false uses the natural ones
exhaustive: false  # compare with every unit instead of asking FAISS
unvoiced_f0: 4  # standard deviations below the mean at which unvoiced frames stand
target_weights: {f0: 1, magnitude: 1}  # each group is scaled to sum to one
join_weights: {f0: 1, magnitude: 1, real: 1, imaginary: 1}
limits: []  # costs, such as join.f0, that may not pass their upper whisker in this voice
render:
  f0: target  # impose the predicted F0, as the authors' code does; unit keeps the recorded one
  f0_smoothing: 0  # frames on each side of a join over which a step in the recorded F0 is spread
  cross_fade: 1  # frames on each side of a join that are mixed
  envelope: 0  # how far each frame's spectral envelope moves toward the predicted one
  outline: 1  # the share of that move which its level and tilt make
  sharpening: null  # how much deeper that envelope's peaks and valleys are made first; null fits it
  line_up: false  # move each unit by part of a period, into step with the one before
