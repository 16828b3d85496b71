# @package _global_
# The default method in under a minute.
defaults:
  - override /model: default

trainer:
  max_steps: 500
