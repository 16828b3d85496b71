# See docs/solvers.md. Beside each null stands what it is chosen from.
name: bayesian
realisations: 0
seed: 0
prior_std: null  # the logs less the background of the other wells
correlation_time: null  # nothing: the logs' own autocovariance is used unless this is given, in ms
reach: null  # the seismic along the layers, and wells left out in turn
noise_from_ties: null  # true if there are wells and noise is not given
lateral_smoothing: null  # noise, contrast and the layers' continuity, in traces; 0 if noise is given
std_from_wells: null  # true with wells, unless prior_std is given
condition_on_wells: true
noise: null  # what neighbouring traces cannot predict of each other
contrast: null  # the power of the seismic, less the noise
vs_vp: null  # the background, for target=elastic
elastic_covariance: null  # the logs, for target=elastic
