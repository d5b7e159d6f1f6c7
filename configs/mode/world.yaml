# The WORLD vocoder, which uses no recorded units.
# Copy synthesis uses WORLD's own analysis, and neither setting.
name: world
recorded: true  # play banked messages
postfilter: null  # how much deeper a predicted spectrum's peaks and valleys are made; null fits it
voiced_hz: 4500  # where voiced frames are half pulse and half noise
