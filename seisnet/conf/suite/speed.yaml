# Side by side with PyLops, PyProximal and nn.GRU. Needs the dev extra and an idle machine.
name: speed
seeds: [0]
studies:
  - networks.gru_speed
  - networks.zoeppritz_speed
  - networks.tcn_section_speed
  - solver_speed.tv_against_pyproximal
  - solver_speed.segmentation_against_pyproximal
  - solver_speed.tv_iteration_limits
  - field.segy_speed
  - scale.start_up
