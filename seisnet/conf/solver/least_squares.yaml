# See docs/solvers.md. A null is chosen from the data.
name: least_squares
damping: null
laplacian_weight: null
iterations: 100
tolerance: 0.001
noise: null
contrast: null
vs_vp: null
elastic_covariance: null
