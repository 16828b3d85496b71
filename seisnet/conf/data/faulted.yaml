name: faulted
seed: 0  # of the noise
