sample_rate: null  # Hz; null takes the recordings' commonest rate, up to 24000
f0_floor: null  # Hz; null finds the speaker's range
f0_ceiling: null
polarity: null  # 1 or -1; null finds it, alike for the takes of one sitting
marker: residual  # what finds the pitch marks; reaper needs the reaper extra
clean: true  # reduce hum, steady noise and echo in the takes that have them
one_speaker: true  # leave out the takes of other people
drop_odd: true  # leave out takes that are whispered, slurred or slow, unlike the speaker's others
