defaults:
  - common
  - segy
  - survey
  - _self_
  - data: synthetic
  - model: default
  - forward: auto
  - trainer: default
  - experiment: null

background: auto
horizons: null
validate: none
