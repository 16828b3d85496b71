# @package _global_
# Alfarraj (2019), section 3.5: supervised. The text gives no optimiser settings.
# Its noise-free case is data.snr_db=200.
defaults:
  - override /data: marmousi2
  - override /model: gru
  - override /forward: none

trainer:
  max_steps: 1000
  optimizer: adam
  learning_rate: 0.005
  weight_decay: 0.0001
  schedule: constant
  trend: false
