# The default: a beam search over small units, with their envelopes corrected.
name: small_unit
m: 6  # frames a step; a unit runs on for as many steps as it fits
alpha: 0.24  # weight of the join; the target has 1 - alpha
target_weights: {f0: 20, magnitude: 1, voicing: 3}  # factors on log F0, nepers and 0 or 1
join_weights: {f0: 40, magnitude: 1, voicing: 6, phase: 1.5}
join_penalty: 4  # what any join costs, however good
intonation: 1.2  # widens the predicted melody, which is flatter than the speaker's
matched: true  # describe units by a blend of predicted and natural features; false is natural alone
candidates: 32  # units from FAISS at each step
beam: 24  # paths kept
limits: []  # costs, such as join.f0, that may not pass their upper whisker in this voice
render:
  f0: unit  # keep the units' own F0; target imposes the predicted one
  f0_smoothing: 6  # frames on each side of a join over which a step in the recorded F0 is spread
  cross_fade: 1  # frames on each side of a join that are mixed
  envelope: 0.9  # how far each frame's spectral envelope moves toward the predicted one
