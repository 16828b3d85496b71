"""Coloured inversion."""
