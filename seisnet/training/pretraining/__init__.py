"""The default network's start: weights learned on generated geology, under many wavelets."""
