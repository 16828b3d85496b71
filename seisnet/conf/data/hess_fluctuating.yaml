name: hess_fluctuating
seed: 0  # of the noise
