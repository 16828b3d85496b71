defaults:
  - common
  - segy
  - _self_

checkpoint: null
angles: null
write: []  # background, residual, synthetic, relative, p10, p90, geological_time
amplitude_scale: null  # by default found from the data
