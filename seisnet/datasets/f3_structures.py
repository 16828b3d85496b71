"""F3 sections with structures labelled by Alfarraj, Alaudah, Long and AlRegib (2018).

The labels are under the MIT licence; the seismic is from dGB Earth Sciences and TNO, CC BY-SA.
"""

from pathlib import Path

import numpy as np

from seisnet.core import Case, Truth
from seisnet.datasets.common import data_file
from seisnet.io import read_seismic

CLASS_NAMES = ("other", "chaotic", "fault", "salt")
SCORED_SECTIONS = (61, 281)


def f3_structures(section: int = 61) -> Case:
    """Section 61, 211 or 281, with its labels as the true `classes`. The exemplars lie on 211."""
    survey = read_seismic(data_file(f"f3_structures/section_{section}.sgy"))
    labels = np.load(data_file(f"f3_structures/labels_{section}.npy"))
    return Case(survey, Truth(volumes={"classes": labels}, axis=survey.axis))


def exemplars_file() -> Path:
    """The 15 points that labelling starts from."""
    return data_file("f3_structures/exemplars.csv")
