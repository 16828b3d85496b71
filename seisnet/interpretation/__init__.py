"""Horizons and texture labelling."""
