"""Networks: plain `nn.Module`s behind one interface, found by name."""

from seisnet.nets.layers import FusedGRU
from seisnet.nets.network import Layout, Network, build_network, networks, register

__all__ = ["FusedGRU", "Layout", "Network", "build_network", "networks", "register"]
