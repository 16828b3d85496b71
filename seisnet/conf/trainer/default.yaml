# See docs/configuration.md. A model's own file overrides some of these.
devices: 1  # processes, each with its own GPU if there are any
max_steps: 1000
pseudo_wells: 24
wells: 2
unlabelled: 6
optimizer: muon
learning_rate: 0.006
weight_decay: 0.01
schedule: one_cycle
property_weight: 1.0
seismic_weight: 0.05
teacher_weight: 0.0
synthesis_weight: 1.0
reconstruction_weight: 0.5
trend: true
flip: true
refine_wavelet: null  # true for model=default, unless the wavelet is a file
level: false
holdout_folds: 0
stop_at_correlation: 0.0
precision: 32-true
snapshot_seconds: 10.0
validation_wells: 0
background_input: false
fit_seismic: false
pretrained: false
pretrained_share: 0.0
