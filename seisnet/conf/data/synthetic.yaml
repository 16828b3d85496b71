name: synthetic
seed: 0  # of the geology and the noise
inlines: 1  # more than one makes a cube
traces: 320
samples: 256
wells: 6
blind_wells: 2
snr_db: 18.0
wavelet_given: false
