"""From logs to tied wells, a wavelet and a background."""
