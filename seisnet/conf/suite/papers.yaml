# The public cases, and the papers' own comparisons. About two hours of processor time.
name: papers
seeds: [0, 1, 2]
cases:
  marmousi2:
    keys: data=marmousi2
    methods:
      default: train
      gru_cnn, physical: train model=gru_cnn forward=convolution
      gru_cnn, learned: train model=gru_cnn forward=learned
      gru_cnn, supervised: train model=gru_cnn forward=none
      gru_cnn, dissertation's settings: train experiment=dissertation_physical seed=0
      tcn2d, paper's settings: train experiment=spatiotemporal seed=0
      tcn1d, paper's settings: train experiment=spatiotemporal_tcn1d seed=0
      lstm, paper's settings: train experiment=spatiotemporal_lstm seed=0
      least_squares, trace by trace: invert solver=least_squares solver.laplacian_weight=0
      least_squares: invert solver=least_squares
      tv: invert solver=tv
      coloured: invert solver=coloured
      bayesian: invert solver=bayesian
  marmousi2 without noise:
    keys: data=marmousi2 data.snr_db=200
    methods: &supervised
      gru, paper's settings: train experiment=dissertation_gru seed=0
      cnn, paper's settings: train experiment=dissertation_cnn seed=0
      gru, with time and trend: train experiment=dissertation_gru trainer.trend=true seed=0
      cnn, with time and trend: train experiment=dissertation_cnn trainer.trend=true seed=0
  marmousi2_few_wells:
    keys: data=marmousi2_few_wells
    methods: &against_solvers
      default: train
      least_squares: invert solver=least_squares
      tv: invert solver=tv
      bayesian: invert solver=bayesian
      joint: invert solver=joint
      fuzzy: invert solver=fuzzy
  marmousi2_mismatch:
    keys: data=marmousi2_mismatch
    methods:
      <<: [*against_solvers, *supervised]
      gru_cnn, physical: train model=gru_cnn forward=convolution seed=0
      gru_cnn, physical with a wrong wavelet: train model=gru_cnn wavelet=ormsby:5-10-60-80 seed=0
      gru_cnn, learned: train model=gru_cnn forward=learned seed=0
  marmousi2_elastic:
    keys: data=marmousi2_elastic
    methods:
      default: train seed=0
      gru_cnn, physical: train model=gru_cnn forward=convolution seed=0
      gru_cnn, learned: train model=gru_cnn forward=learned seed=0
  marmousi2_elastic by Zoeppritz:
    keys: data=marmousi2_elastic target=elastic
    methods:
      default: train seed=0
  synthetic:
    keys: data=synthetic
    methods: &built_in
      default: train
      tv: invert solver=tv
  synthetic_3d:
    keys: data=synthetic_3d
    methods: *built_in
  f3 density:
    keys: data=f3 validate=leave_one_out target=density
    methods:
      gru, paper's settings: train experiment=dissertation_density seed=0
      gru, paper's settings, 600-1200 ms: train experiment=dissertation_density window=[600,1200] seed=0
      default, quick: train experiment=quick seed=0
  hess:
    keys: data=hess
    methods:
      least_squares: invert solver=least_squares
      tv: invert solver=tv
      joint: invert solver=joint
      fuzzy: invert solver=fuzzy
  hess_fluctuating:
    keys: data=hess_fluctuating
    methods: &joint
      joint: invert solver=joint
  hess_missing_classes:
    keys: data=hess_missing_classes
    methods: *joint
  hess_4d:
    keys: data=hess_4d
    methods:
      tv: invert solver=tv
      tvflow: invert solver=tvflow
studies:
  - from_files.marmousi2_from_files
  - field.wavelet_recovery
  - field.f3_ties
  - field.boreas_tie
  - background.background_against_constant_time
  - solver_quality.horizon_recovery
  - solver_quality.tv_drift
  - solver_quality.fuzzy_smoothness_forms
  - solver_quality.fuzzy_wavelet_rotation
  - solver_quality.time_lapse_couplings
  - solver_quality.moving_body_motion
  - solver_quality.sleipner_plume
  - labelling.labelling_by_feature
  - labelling.retrieval_by_feature
