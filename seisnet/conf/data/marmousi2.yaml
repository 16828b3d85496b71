name: marmousi2
seed: 0  # of the noise
snr_db: 15.0
