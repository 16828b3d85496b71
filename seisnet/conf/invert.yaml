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
validate: none
# How the boundaries of classes become horizons.csv. See docs/solvers.md.
extraction:
  label_by: null
  least_area: null
  cleaning_window: null
  steepest: null
  join_traces: null
  join_time: null
  longest_gap: null
  least_length: null
  duplicate_time: null
  most: null
