# For tests: seconds to train, and barely intelligible.
defaults: [default, _self_]
warm_start_minutes: 0
duration: {layers: 1, width: 32, auto: {epochs: 2, min_steps: 40}}
acoustic: {phone_layers: 1, layers: 1, width: 64, batch_size: 1024, auto: {epochs: 2, min_steps: 150}}
