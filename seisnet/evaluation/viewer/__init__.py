"""`seisnet view`: run folders in a web browser. It starts without importing PyTorch."""
