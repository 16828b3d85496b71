# @package _global_
# Alfarraj (2019), section 5.5: elastic impedance, with a learned forward model.
defaults:
  - dissertation_physical
  - override /data: marmousi2_elastic
  - override /forward: learned
