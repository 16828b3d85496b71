name: hess_4d
seed: 0  # of the noise
