name: six_segments
seed: 0  # of the noise
