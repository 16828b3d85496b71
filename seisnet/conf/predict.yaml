defaults:
  - common
  - segy
  - _self_

checkpoint: null
angles: null
amplitude_scale: null  # by default found from the data
