"""Pseudo-wells and their seismic."""
