name: synthetic_3d
seed: 0  # of the geology and the noise
inlines: 48
traces: 48
samples: 160
wells: 6
blind_wells: 2
snr_db: 18.0
wavelet_given: false
