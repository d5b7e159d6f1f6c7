# Sized for two cores.
kind: convolutional  # or feed_forward
optimiser: adamw  # or sgd
frame_ms: 10
phase: false  # also predict the real and imaginary streams
validation: 0.03  # share of the sentences held out
start: null  # an earlier run's folder, whose checkpoints are adapted in place of the base
warm_start_minutes: 600  # a shorter corpus adapts the base networks, if they have these layers
# fit solves for the base's output layer alone, and needs no PyTorch; train then goes on to all layers.
# auto chooses by the corpus, and trains if any setting here but validation is given.
adapt: auto
warm_start_rate: null  # the share of auto.learning_rate that adapting uses; null chooses by the corpus
warm_start_length: null  # and of auto.epochs and auto.min_steps
seed: 0
duration:
  phone_layers: 0  # layers at the phone rate, below the others
  layers: 3
  width: 128
  dropout: 0.2
  batch_size: 512  # phones
  # A number in these three is used as it stands. null takes it from auto, scaled as above.
  learning_rate: null
  epochs: null
  min_steps: null  # a small corpus gets more epochs, to reach this many updates
  auto: {learning_rate: 0.002, epochs: 12, min_steps: 400}  # this min_steps yields to given epochs
acoustic:
  phone_layers: 3
  layers: 4
  width: 192
  dropout: 0.1
  batch_size: 1536  # frames
  learning_rate: null
  epochs: null
  min_steps: null
  auto: {learning_rate: 0.003, epochs: 16, min_steps: 400}
