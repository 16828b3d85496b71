# See docs/solvers.md. Beside each null stands what it is chosen from.
name: segment
classes: null  # the case, else the logs, else the background
class_count: null  # the elbow of the clustering
boundary_weight: null  # the spacing of the classes
iterations: 100
tolerance: 0.001
