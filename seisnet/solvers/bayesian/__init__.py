"""Bayesian linearised inversion."""
