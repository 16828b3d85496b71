# See docs/solvers.md. Beside each null stands what it is chosen from.
name: fuzzy
data_weight: 0.75
background_weight: 0.08
smoothness_weight: 0.1
cluster_weight: null  # how closely the logs sit on the classes
sparsity_weight: null  # how closely the logs sit on the classes
damping: null  # the quality of the ties
smoothness: d
vertical_smoothness: 0.1
window: null  # the size of the section: all of it
clustering: fcm
fuzziness: 2.0
membership_power: 1.0
neighbour_power: 1.0
classes: null  # the case, else the logs, else the background
class_count: null  # the elbow of the clustering
update_classes: false
prune: false
use_time: false
class_times: null  # the times at which the logs hold each class
time_scale: null  # the spread of the logs' values and times
class_shapes: null  # the clustering, if it finds the classes; else round
use_background: true
rounds: 8
iterations: 150
tolerance: 0.003
noise: null  # what neighbouring traces cannot predict of each other
contrast: null  # the power of the seismic, less the noise
vs_vp: null  # the background, for target=elastic
elastic_covariance: null  # the logs, for target=elastic
