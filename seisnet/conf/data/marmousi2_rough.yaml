name: marmousi2_rough
seed: 0  # of the noise, and of the wells' extents and errors
