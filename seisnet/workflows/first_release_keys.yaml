# The first release's keys and defaults, by which `resume` recognises its run folders. Never edit.
groups:
  headers: {inline: null, crossline: null, x: null, y: null, angle: null, number_bytes: null,
    coordinate_scalar: null, interval: null, start: null, geometry: null, domain: null}
  logs: {sonic: null, shear: null, density: null, impedance: null, sonic_unit: null, shear_unit: null,
    density_unit: null, impedance_unit: null, depth_unit: null, table_unit: null, table_depth: null,
    table_time: null, condition: true, drift: true, datum: 0.0, replacement_velocity: null,
    max_distance: null}
  tie: {max_shift: 40.0, max_stretch: 0.1, knot_spacing: 30.0, wavelet_length: null, window: null}
  extraction: {label_by: null, least_area: null, cleaning_window: null, steepest: null, join_traces: null,
    join_time: null, longest_gap: null, least_length: null, duplicate_time: null, most: null}
  label: {features: null, patch_traces: null, patch_time: null, retrieved: null, use_amplitude: null}
  query: {trace: null, time: null, seismic: null, count: 23}
  trainer: {max_steps: 1000, pseudo_wells: 24, wells: 2, unlabelled: 6, optimizer: muon, learning_rate: 0.006,
    weight_decay: 0.01, schedule: one_cycle, property_weight: 1.0, seismic_weight: 0.05, synthesis_weight: 1.0,
    reconstruction_weight: 0.5, trend: true, flip: true, refine_wavelet: false, level: false,
    holdout_folds: 0, stop_at_correlation: 0.0, precision: 32-true}
others: [seed, memory, seismic, window, wells, angles, target, upsample, wavelet, background,
  horizons, validate, exemplars, checkpoint, amplitude_scale]
recipe:
  tcn1d: {max_steps: 500, pseudo_wells: 12, wells: 2, unlabelled: 2}
  tcn2d: {max_steps: 500, pseudo_wells: 12, wells: 2, unlabelled: 2}
  default: {max_steps: 1500, pseudo_wells: 16, wells: 0, unlabelled: 0, refine_wavelet: true,
    level: true, holdout_folds: 3}
data:
  f3_structures: {section: 61}
  faulted: {seed: 0}
  faulted_fluctuating: {seed: 0}
  faulted_missing_classes: {seed: 0}
  hess: {seed: 0}
  hess_4d: {seed: 0}
  hess_fluctuating: {seed: 0}
  hess_missing_classes: {seed: 0}
  marmousi2: {seed: 0, snr_db: 15.0}
  marmousi2_elastic: {seed: 0}
  marmousi2_few_wells: {seed: 0}
  marmousi2_mismatch: {seed: 0}
  moving_body: {seed: 0}
  six_segments: {seed: 0}
  synthetic: {seed: 0, inlines: 1, traces: 320, samples: 256, wells: 6, blind_wells: 2, snr_db: 18.0,
    wavelet_given: false}
  synthetic_3d: {seed: 0, inlines: 48, traces: 48, samples: 160, wells: 6, blind_wells: 2, snr_db: 18.0,
    wavelet_given: false}
model:
  cnn: {hidden: 16, neighbourhood: 1}
  default:
    widths: [24, 32, 48, 64]
    neighbours: [1, 2, 4]
    memory: 16
  gru: {hidden: 16, neighbourhood: 1}
  gru_cnn:
    hidden: 8
    layers: 3
    dilations: [1, 3, 6]
  lstm: {hidden: 32, bidirectional: true}
  tcn1d:
    channels: [10, 30, 60, 90, 120]
    kernel: 9
    dropout: 0.4
  tcn2d:
    channels: [10, 30, 60, 90, 120]
    kernel: 9
    dropout: 0.4
    width: 7
solver:
  fuzzy: {data_weight: 0.75, background_weight: 0.08, smoothness_weight: 0.1, cluster_weight: null,
    sparsity_weight: null, damping: null, smoothness: d, vertical_smoothness: 0.1, window: null,
    clustering: fcm, fuzziness: 2.0, membership_power: 1.0, neighbour_power: 1.0, classes: null,
    class_count: null, update_classes: false, prune: false, use_time: false, class_times: null,
    time_scale: null, class_shapes: null, use_background: true, rounds: 8, iterations: 150,
    tolerance: 0.003, noise: null, contrast: null, vs_vp: null, elastic_covariance: null}
  joint: {tv_weight: null, background_weight: null, damping: null, lateral_weight: null, isotropic: true,
    step: null, relaxation: 1.8, iterations: 300, tolerance: 0.0025, classes: null, class_count: null,
    class_weight: null, boundary_weight: null, rounds: 4, segmentation_iterations: 40, bregman: true,
    noise: null, contrast: null, vs_vp: null, elastic_covariance: null}
  least_squares: {damping: null, laplacian_weight: null, iterations: 100, tolerance: 0.001,
    noise: null, contrast: null, vs_vp: null, elastic_covariance: null}
  segment: {classes: null, class_count: null, boundary_weight: null, iterations: 100, tolerance: 0.001}
  tv: {tv_weight: null, background_weight: null, damping: null, lateral_weight: null, isotropic: true,
    step: null, relaxation: 1.8, iterations: 300, tolerance: 0.0025, algorithm: primal_dual,
    noise: null, contrast: null, vs_vp: null, elastic_covariance: null}
  tvflow: {tv_weight: null, background_weight: null, damping: null, lateral_weight: null, isotropic: true,
    step: null, relaxation: 1.8, iterations: 50, tolerance: 0.0025, coupling: l1, coupling_weight: null,
    change_scale: null, expected_change: any, motion_smoothness: 2.0, rounds: 5, gains: null,
    max_shift: null, noise: null, contrast: null, vs_vp: null, elastic_covariance: null}
