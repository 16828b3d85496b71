"""Rock properties from seismic data and a few wells."""
