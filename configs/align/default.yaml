start: base  # the shipped aligner; flat learns from the corpus alone
mixtures: 8  # Gaussians a state, reached by doubling
iterations: 3  # passes at each size
max_minutes: 25  # speech of each speaker that trains the aligner; all of the voice's is aligned
drop_below: 6  # takes that fit this many deviations worse than is usual are left out
refuse_suspect: true  # stop when the transcripts as a whole seem not to fit the audio
pool: []  # other speakers' corpus folders that train the aligner but add nothing to the voice
