# @package _global_
# Mustafa, Alfarraj and AlRegib (2020), on Marmousi2 in place of their SEAM section.
defaults:
  - override /data: marmousi2
  - override /model: tcn2d
  - override /forward: none

trainer:
  max_steps: 1000
  optimizer: adam
  learning_rate: 0.001
  weight_decay: 0.0001
  schedule: constant
  reconstruction_weight: 0.5
  trend: false
