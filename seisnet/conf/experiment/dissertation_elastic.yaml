# @package _global_
# Alfarraj (2019), section 4.5: elastic impedance at four angles.
defaults:
  - dissertation_physical
  - override /data: marmousi2_elastic
