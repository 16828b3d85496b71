# See docs/solvers.md. A null is chosen from the data.
name: segment
classes: null
class_count: null
boundary_weight: null
iterations: 100
tolerance: 0.001
