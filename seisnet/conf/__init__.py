"""Hydra configuration, installed as `seisnet.conf`."""
