name: moving_body
seed: 0  # of the noise
