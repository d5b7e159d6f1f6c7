# Sized for two cores.
kind: convolutional  # or feed_forward
optimiser: adamw  # or sgd
frame_ms: 10
phase: false  # also predict the real and imaginary streams
validation: 0.03  # share of the sentences held out
warm_start_minutes: 600  # a shorter corpus adapts the base networks, if they have these layers
warm_start_rate: 0.03  # the share of each learning_rate that is then used; it grows past 12 minutes
warm_start_length: 0.3  # and of epochs and min_steps
seed: 0
duration:
  phone_layers: 0  # layers at the phone rate, below the others
  layers: 3
  width: 128
  dropout: 0.2
  learning_rate: 0.002
  batch_size: 512  # phones
  epochs: 12
  min_steps: 400  # a small corpus gets more epochs, to reach this many updates
acoustic:
  phone_layers: 3
  layers: 4
  width: 192
  dropout: 0.1
  learning_rate: 0.003
  batch_size: 1536  # frames
  epochs: 16
  min_steps: 400
