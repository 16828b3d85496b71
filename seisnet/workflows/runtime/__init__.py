"""Run folders, tiles, processes and progress."""
