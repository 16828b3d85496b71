# See docs/solvers.md. Beside each null stands what it is chosen from.
name: tvflow
tv_weight: null  # noise, contrast and the quality of the ties
background_weight: null  # noise over contrast
damping: null  # the quality of the ties
lateral_weight: null  # upsample
isotropic: true
step: null  # contrast over tv_weight
relaxation: 1.8
iterations: 50
tolerance: 0.0025
coupling: l1
coupling_weight: null  # tv_weight
change_scale: null  # noise
expected_change: any
motion_smoothness: 2.0
rounds: 5
gains: null  # the upper third of the vintages
max_shift: null  # the deepest quarter: 40 ms if it shows shifts, else 0
noise: null  # what neighbouring traces cannot predict of each other
contrast: null  # the power of the seismic, less the noise
vs_vp: null  # the background, for target=elastic
elastic_covariance: null  # the logs, for target=elastic
