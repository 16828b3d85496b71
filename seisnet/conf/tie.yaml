defaults:
  - common
  - segy
  - survey
  - data: synthetic
  - _self_
