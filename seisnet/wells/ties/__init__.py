"""Matching wells to the seismic."""
