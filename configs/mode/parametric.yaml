# MagPhase synthesis, the baseline of Valentini-Botinhao, Watts, Espic and King (2018).
name: parametric
postfilter: 0.8  # how much the peaks and valleys of a predicted spectrum are deepened
voiced_hz: 4500  # where voiced frames are half pulse and half noise
phase: auto  # predicted or analysed phase where there is one; minimum never uses it
