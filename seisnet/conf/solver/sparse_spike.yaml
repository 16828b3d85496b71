# See docs/solvers.md. Beside each null stands what it is chosen from.
name: sparse_spike
sparsity_weight: null  # noise, contrast and the quality of the ties
background_weight: null  # noise over contrast
damping: null  # the quality of the ties
bounds: null  # nothing: there are none unless given, as in [3000,9000]
penalty: null  # sparsity_weight over contrast
iterations: 300
tolerance: 0.002
noise: null  # what neighbouring traces cannot predict of each other
contrast: null  # the power of the seismic, less the noise
vs_vp: null  # the background, for target=elastic
elastic_covariance: null  # the logs, for target=elastic
