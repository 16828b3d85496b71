# Side by side with PyLops, PyProximal and nn.GRU. Needs the dev extra and an idle machine.
name: speed
seeds: [0]
studies:
  - prediction.against_matrix_products
  - networks.gru_speed
  - networks.zoeppritz_speed
  - networks.tcn_section_speed
  - solver_speed.tv_against_pyproximal
  - solver_speed.segmentation_against_pyproximal
  - solver_speed.tv_iteration_limits
  - solver_speed.sparse_spike_against_pylops
  - solver_methods.structural_against_tv
  - solver_methods.coloured_against_rewriting
  - solver_costs.time_against_tv
  - field.segy_speed
  - scale.start_up
