name: marmousi2_few_wells
seed: 0  # of the noise
