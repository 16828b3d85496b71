# A null takes the model's own default. See docs/configuration.md.
devices: 1  # processes, each with its own GPU if there are any
max_steps: null
pseudo_wells: null
wells: null
unlabelled: null
optimizer: null
learning_rate: null
weight_decay: null
schedule: null
property_weight: null
seismic_weight: null
synthesis_weight: null
reconstruction_weight: null
trend: null
flip: null
refine_wavelet: null
level: null
holdout_folds: null
stop_at_correlation: null
precision: null
snapshot_seconds: null
