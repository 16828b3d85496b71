name: hess
seed: 0  # of the noise
