# @package _global_
model:
  name: default
  widths: [32, 48, 64]
  neighbours: [1, 2, 4]
  memory: 16
  stride: 2
  kernel: 3
  linear_input: true
trainer:
  max_steps: 750
  pseudo_wells: 14
  wells: null  # 2 where the logs are long and well tied, else 0
  unlabelled: 6
  seismic_weight: 0.0
  teacher_weight: 0.6
  level: true
  holdout_folds: 3
  background_input: true
  fit_seismic: true
  pretrained: true
  pretrained_share: null  # more, the shorter the logs
  learning_rate: null  # 0.006, or less from the pretrained weights when the logs are short
