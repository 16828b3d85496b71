"""Inversion with fuzzy clustering."""
