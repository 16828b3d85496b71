# See docs/solvers.md. Beside each null stands what it is chosen from.
name: least_squares
damping: null  # noise over contrast, and the quality of the ties
laplacian_weight: null  # noise over contrast
iterations: 100
tolerance: 0.001
noise: null  # what neighbouring traces cannot predict of each other
contrast: null  # the power of the seismic, less the noise
vs_vp: null  # the background, for target=elastic
elastic_covariance: null  # the logs, for target=elastic
