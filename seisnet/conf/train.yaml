defaults:
  - common
  - segy
  - survey
  - _self_
  - data: synthetic
  - trainer: default
  - model: default
  - forward: auto
  - experiment: null

background: auto
horizons: null
validate: none
