"""The one physics that trains the networks, defines the solvers and makes the synthetics."""

from seisnet.physics.elastic import (
    ElasticReference,
    elastic_impedance,
    gardner_density,
    mudrock_vs,
)
from seisnet.physics.forward import ForwardModel, convolve
from seisnet.physics.reflectivity import aki_richards, reflectivity, zoeppritz
from seisnet.physics.wavelets import ormsby, ricker, rotate_phase

__all__ = [
    "ElasticReference",
    "ForwardModel",
    "aki_richards",
    "convolve",
    "elastic_impedance",
    "gardner_density",
    "mudrock_vs",
    "ormsby",
    "reflectivity",
    "ricker",
    "rotate_phase",
    "zoeppritz",
]
