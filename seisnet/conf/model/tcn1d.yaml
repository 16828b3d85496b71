# @package _global_
model:
  name: tcn1d
  channels: [10, 30, 60, 90, 120]
  kernel: 9
  dropout: 0.4
trainer:
  max_steps: 500
  pseudo_wells: 12
  wells: 2
  unlabelled: 2
