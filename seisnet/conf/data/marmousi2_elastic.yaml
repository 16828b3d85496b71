name: marmousi2_elastic
seed: 0  # of the noise
