# @package _global_
# Alfarraj (2019), section 3.4: density on F3, leaving each well out.
defaults:
  - dissertation_gru
  - _self_
  - override /data: f3

target: density
validate: leave_one_out
model:
  neighbourhood: 7
trainer:
  stop_at_correlation: 0.97
