# Wells, ties and the wavelet. See docs/well-files.md and docs/ties.md.
wells: null
crs: null  # the seismic's coordinate system, for wells that are given in another
angles: null
target: null  # impedance, or a named case's own
upsample: null  # 1, or a named case's own
wavelet: auto
logs:
  sonic: null
  shear: null
  density: null
  impedance: null
  sonic_unit: null
  shear_unit: null
  density_unit: null
  impedance_unit: null
  depth_unit: null
  table_unit: null
  table_depth: null
  table_time: null
  condition: true
  drift: true
  datum: 0.0
  replacement_velocity: null
  max_distance: null
  index_depth: null
  track_depth: null
  track_unit: null
  tops_depth: null
  tops_unit: null
  crs: null
  encoding: null
  declination: null
picks:  # how the files of horizons= are read
  column: null
  time: null
  unit: null
  missing: null
  position: null
tie:
  max_shift: 40.0
  max_stretch: 0.1
  knot_spacing: 30.0
  wavelet_length: null
  window: null
  set_aside: true
