mixtures: 8  # Gaussians a state, reached by doubling
iterations: 3  # passes at each size
max_minutes: 25  # speech used to train the aligner; all of it is aligned
drop_below: 6  # takes that fit this many deviations worse than is usual are left out
