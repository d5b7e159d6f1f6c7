# The WORLD vocoder. Copy synthesis uses WORLD's own analysis, and neither setting.
name: world
postfilter: 0.8  # how much the peaks and valleys of a predicted spectrum are deepened
voiced_hz: 4500  # where voiced frames are half pulse and half noise
