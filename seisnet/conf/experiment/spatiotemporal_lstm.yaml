# @package _global_
# The LSTM baseline of Mustafa, Alfarraj and AlRegib (2020).
defaults:
  - spatiotemporal
  - override /model: lstm
