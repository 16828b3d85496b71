# See docs/solvers.md. A null is chosen from the data.
name: tv
tv_weight: null
background_weight: null
damping: null
lateral_weight: null
isotropic: true
step: null
relaxation: 1.8
iterations: 300
tolerance: 0.0025
algorithm: primal_dual
noise: null
contrast: null
vs_vp: null
elastic_covariance: null
