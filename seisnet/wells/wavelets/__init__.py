"""Choosing and estimating the wavelet."""
