name: small_unit
m: 8  # frames a unit
alpha: 0.3  # weight of the join; the target has 1 - alpha
matched: true  # describe units by predicted features; false uses the natural ones
exhaustive: false  # compare with every unit instead of asking FAISS
unvoiced_f0: 4  # standard deviations below the mean at which unvoiced frames stand
target_weights: {f0: 1, magnitude: 1}  # each group is scaled to sum to one
join_weights: {f0: 1, magnitude: 1, real: 1, imaginary: 1}
limits: []  # costs, such as join.f0, that may not pass their upper whisker in this voice
render:
  f0: unit  # keep the units' own F0; target imposes the predicted one
  f0_smoothing: 3  # frames on each side of a join over which an F0 step is spread
  cross_fade: 1  # frames on each side of a join that are mixed
  envelope: 0.6  # how far each frame's spectral envelope moves toward the predicted one
