"""Fused CPU loops, each with a plain-tensor twin. Internal."""
