name: marmousi2_mismatch
seed: 0  # of the noise
