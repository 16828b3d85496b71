# Curves and sections under out/tensorboard.
kind: tensorboard
