defaults:
  - common
  - segy
  - survey
  - _self_
  - data: synthetic
  - solver: tv
  - experiment: null

background: auto
horizons: null
velocity: null  # a SEG-Y of processing velocities, for the background
velocity_kind: interval  # or rms
validate: none
realisations: 0  # draws from the posterior of solver=bayesian, as realisation_K.sgy
write: []  # background, residual, synthetic, relative, p10, p90, geological_time
# How the boundaries of classes become horizons.csv. See docs/solvers.md.
extraction:
  label_by: both
  least_area: 50
  cleaning_window: 3
  steepest: null  # 3 samples
  join_traces: 15
  join_time: null  # 20 samples
  longest_gap: 5
  least_length: 30
  duplicate_time: null  # 2 samples
  most: 40
