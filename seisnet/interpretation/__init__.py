"""Horizons from classes, and structure labelling and retrieval by texture."""

from seisnet.interpretation.exemplar_table import read_exemplars
from seisnet.interpretation.exemplars import Exemplar
from seisnet.interpretation.horizons import HorizonSettings, extract_horizons
from seisnet.interpretation.labelling import Labeller, fit_labeller, label_structures
from seisnet.interpretation.maps import Map, horizon_map
from seisnet.interpretation.retrieval import Match, Retrieval, find_similar
from seisnet.interpretation.settings import LabelSettings
from seisnet.interpretation.texture import texture_features, texture_similarity

__all__ = [
    "Exemplar",
    "HorizonSettings",
    "LabelSettings",
    "Labeller",
    "Map",
    "Match",
    "Retrieval",
    "extract_horizons",
    "find_similar",
    "fit_labeller",
    "horizon_map",
    "label_structures",
    "read_exemplars",
    "texture_features",
    "texture_similarity",
]
