# @package _global_
# Alfarraj (2019), section 5.4: the forward model is learned.
defaults:
  - dissertation_physical
  - override /forward: learned
