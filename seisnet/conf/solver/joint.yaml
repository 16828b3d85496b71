# See docs/solvers.md. Beside each null stands what it is chosen from.
name: joint
tv_weight: null  # noise, contrast and the quality of the ties
background_weight: null  # noise over contrast
damping: null  # the quality of the ties
lateral_weight: null  # upsample
isotropic: true
step: null  # contrast over tv_weight
relaxation: 1.8
iterations: 300
tolerance: 0.0025
classes: null  # the case, else the logs, else the background
class_count: null  # the elbow of the clustering
class_weight: null  # noise, and how closely the logs sit on the classes
boundary_weight: null  # the spacing of the classes
rounds: 4
segmentation_iterations: 40
bregman: true
noise: null  # what neighbouring traces cannot predict of each other
contrast: null  # the power of the seismic, less the noise
vs_vp: null  # the background, for target=elastic
elastic_covariance: null  # the logs, for target=elastic
