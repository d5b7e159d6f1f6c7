# A vocoder, which uses no recorded units.
# MagPhase synthesis, the baseline of Valentini-Botinhao, Watts, Espic and King (2018).
name: parametric
recorded: true  # play banked messages
postfilter: null  # how much deeper a predicted spectrum's peaks and valleys are made; null fits it
voiced_hz: 4500  # where voiced frames are half pulse and half noise
phase: auto  # predicted or analysed phase where there is one; minimum never uses it
