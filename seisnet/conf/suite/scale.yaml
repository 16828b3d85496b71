# Cubes of up to two million traces. Needs 14 GB in the temporary folder, and Linux.
name: scale
seeds: [0]
studies:
  - scale.prediction_speed
  - scale.tiles_and_processes
  - scale.trace_index
  - scale.growth
  - scale.larger_than_memory
  - scale.solvers_within_memory
  - solver_costs.memory_against_estimates
  - background.structure_cost
  - viewer.response
  - readers.growth
