# The default: a beam search over small units, with their envelopes corrected.
# FAISS makes its index, once. Speaking searches that index with our own kernel, and loads no FAISS.
# Under 150 seconds of speech, a build changes m, alpha, join_penalty and outline; see docs/modes.md.
name: small_unit
recorded: true  # play banked messages, and speak a recorded sentence or long phrase as it was
m: 6  # frames a step; a unit runs on for as many steps as it fits
alpha: 0.21  # weight of the join; the target has 1 - alpha
target_weights: {f0: 20, magnitude: 1, voicing: 3}  # factors on log F0, nepers and 0 or 1
join_weights: {f0: 50, magnitude: 1, voicing: 6, phase: 5}  # phase compares the cycles' waveforms
join_penalty: 3  # what any join costs, however good
# Predictions are flatter than speech. Each null below is fitted to the voice's own recordings.
intonation: null  # factor on the predicted melody's width
transitions: null  # factor on the predicted spectrum's quick changes
matched: true  # describe units by a blend of predicted and natural features; false is natural alone
candidates: 32  # units tried at each step: those that the index finds, and their neighbours
beam: 24  # paths kept
limits: []  # costs, such as join.f0, that may not pass their upper whisker in this voice
render:
  f0: corrected  # the units' F0, drawn toward the predicted one; unit keeps it, target replaces it
  f0_smoothing: 6  # frames on each side of a join over which a step in the recorded F0 is spread
  cross_fade: 1  # frames on each side of a join that are mixed
  envelope: 1  # how far each frame's spectral envelope moves toward the predicted one
  outline: 0.7  # the share of that move which its level and tilt make
  sharpening: null  # how much deeper that envelope's peaks and valleys are made first
  line_up: true  # move each unit by part of a period, into step with the one before
