# See docs/solvers.md. Beside each null stands what it is chosen from.
name: structural
tv_weight: null  # noise, contrast and the quality of the ties
background_weight: null  # noise over contrast
damping: null  # the quality of the ties
lateral_weight: null  # upsample
isotropic: true
step: null  # contrast over tv_weight
relaxation: 1.8
iterations: 40
tolerance: 0.0025
edge_scale: null  # contrast
background_reach: null  # the trace spacing: 250 m, within 4 to 40 traces
use_structure: null  # whether there are wells or horizons
rounds: 4
noise: null  # what neighbouring traces cannot predict of each other
contrast: null  # the power of the seismic, less the noise
vs_vp: null  # the background, for target=elastic
elastic_covariance: null  # the logs, for target=elastic
