# See docs/solvers.md. Beside each null stands what it is chosen from.
name: coloured
low_cut: null  # the seismic's spectrum; Hz
high_cut: null  # the seismic's spectrum; Hz
slope: null  # the logs' spectrum, else -0.75
phase: null  # the fit at the wells, else the wavelet; degrees
scale: null  # the fit at the wells, else the wavelet
correlation: null  # the fit at the wells, else 1
spectra: null  # the logs, and a sample of traces beside them
