"""Storing a trained model and applying it."""
