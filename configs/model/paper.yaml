# Valentini-Botinhao, Watts, Espic and King (2018), section 3.2.1.
defaults: [default, _self_]
kind: feed_forward
optimiser: sgd
frame_ms: 5
phase: true
warm_start_minutes: 0
duration:
  {phone_layers: 0, layers: 6, width: 1024, dropout: 0, learning_rate: 0.002, batch_size: 64, epochs: 25, min_steps: 0}
acoustic:
  {phone_layers: 0, layers: 6, width: 1024, dropout: 0, learning_rate: 0.002, batch_size: 256, epochs: 25, min_steps: 0}
