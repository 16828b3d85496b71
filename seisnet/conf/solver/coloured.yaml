# See docs/solvers.md. Beside each null stands what it is chosen from.
name: coloured
low_cut: null  # the seismic's spectrum; Hz
high_cut: null  # the seismic's spectrum; Hz
slope: null  # the logs' spectrum, else -0.75
phase: null  # the fit at the wells, else the wavelet; degrees
scale: null  # the fit at the wells, else the wavelet
background_share: null  # how well the background predicts left-out wells, else 0
correlation: null  # the fit at the wells; it is only reported
spectra: null  # the logs, and a sample of traces beside them
