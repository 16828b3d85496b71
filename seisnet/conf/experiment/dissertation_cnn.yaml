# @package _global_
# Alfarraj (2019), section 3.5: the feed-forward twin.
defaults:
  - dissertation_gru
  - override /model: cnn
