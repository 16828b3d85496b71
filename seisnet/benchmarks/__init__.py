"""Measurements behind `seisnet benchmark`. Internal."""
