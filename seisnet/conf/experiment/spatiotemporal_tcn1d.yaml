# @package _global_
# The 1-D TCN baseline of Mustafa, Alfarraj and AlRegib (2020).
defaults:
  - spatiotemporal
  - override /model: tcn1d
