# @package _global_
# Alfarraj (2019), section 4.4, with its author's published settings.
defaults:
  - override /data: marmousi2
  - override /model: gru_cnn
  - override /forward: convolution

trainer:
  max_steps: 500
  pseudo_wells: 0
  wells: 10
  unlabelled: 40
  optimizer: adam
  learning_rate: 0.005
  weight_decay: 0.0001
  schedule: constant
  seismic_weight: 1.0
  trend: false
