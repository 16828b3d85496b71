# @package _global_
model:
  name: default
  widths: [24, 32, 48, 64]
  neighbours: [1, 2, 4]
  memory: 16
trainer:
  max_steps: 1500
  pseudo_wells: 16
  wells: 0
  unlabelled: 0
  level: true
  holdout_folds: 3
