"""Horizons as interpretation programs export them: a file for each form."""
