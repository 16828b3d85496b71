defaults:
  - common
  - segy
  - survey
  - _self_
  - data: synthetic
  - trainer: default
  - model: default
  - forward: auto
  - logger: tensorboard
  - losses: null
  - callbacks: null
  - lightning: null
  - experiment: null

background: auto
horizons: null
velocity: null  # a SEG-Y of processing velocities, for the background
velocity_kind: interval  # or rms
validate: none
write: []  # background, residual, synthetic, relative, p10, p90, geological_time
# See docs/extending.md.
losses: {}  # NAME: the options of a registered loss, or a _target_ and its arguments
callbacks: {}  # NAME: a _target_ and its arguments
lightning: {}  # arguments of pl.Trainer
