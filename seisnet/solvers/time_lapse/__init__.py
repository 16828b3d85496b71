"""Inverting several vintages together."""
