"""Wavelets as text: a file for each exporter's form."""
