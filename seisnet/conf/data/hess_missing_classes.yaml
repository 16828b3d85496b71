name: hess_missing_classes
seed: 0  # of the noise
