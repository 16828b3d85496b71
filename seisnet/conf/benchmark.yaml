defaults:
  - common
  - segy
  - survey
  - _self_
  - suite: quick

background: auto
horizons: null
velocity: null  # a SEG-Y of processing velocities, for the background
velocity_kind: interval  # or rms
only: null  # just the runs and studies whose names hold one of these words
seeds: null  # in place of the suite's own
jobs: 1  # runs at a time
trainer:
  max_steps: null  # bounds every network in the suite
