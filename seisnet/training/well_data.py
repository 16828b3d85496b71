"""The wells as tensors in the network's units."""

from dataclasses import dataclass

import numpy as np
import torch
from scipy.ndimage import binary_erosion
from torch import Tensor

from seisnet.core import Array, Survey
from seisnet.physics.mutes import is_muted
from seisnet.training.patches import well_patch
from seisnet.training.scaling import Scaling
from seisnet.wells.lazy_volume import bridge_gaps

_EDGE_SECONDS = 0.03  # this near the end of a log, the seismic still hears unlogged rock


@dataclass(frozen=True, eq=False)
class WellData:
    """Each attribute has one row a well.

    Attributes:
        patches: (wells, channels, offsets, samples) seismic.
        logs: (wells, curves, output samples), with gaps bridged so that they can be modelled.
        known: like `logs`, True where it was measured.
        modelled: (wells, samples), True where the logs can explain seismic that no stack lacks.
        backgrounds: (wells, curves, samples) the other wells' logs, if the network reads them.
    """

    patches: Tensor
    centre: int
    logs: Tensor
    known: Tensor
    modelled: Tensor
    backgrounds: Tensor | None = None

    @classmethod
    def of(cls, survey: Survey, scaling: Scaling, offsets: Array, drivers: int) -> "WellData":
        """`drivers` is how many of the first curves the forward model needs."""
        patches = np.stack([well_patch(survey, well, offsets) for well in survey.wells])
        patches = (patches / scaling.rms[:, None, None]).astype(np.float32)
        logs = scaling.logs(survey, survey.output_axis)
        known = np.isfinite(logs)
        bridged = np.apply_along_axis(
            lambda log: bridge_gaps(log) if np.isfinite(log).any() else np.zeros(len(log)), -1, logs
        )
        centre = int(np.flatnonzero(~offsets.any(axis=1))[0])
        live = patches[:, :, centre].any(axis=(1, 2))
        logged = known[:, :drivers, :: survey.upsample].all(axis=1) & live[:, None]
        edge = np.ones((1, 2 * round(_EDGE_SECONDS / survey.axis.interval) + 1))
        recorded = logged & ~is_muted(patches[:, :, centre]).any(axis=1)
        inside = binary_erosion(recorded, edge, border_value=1)
        return cls(
            torch.from_numpy(patches),
            centre,
            torch.from_numpy(bridged).float(),
            torch.from_numpy(known & live[:, None, None]),
            torch.from_numpy(inside if inside.any() else logged),
        )

    @property
    def traces(self) -> Tensor:
        """(wells, channels, samples) seismic at the wells themselves."""
        return self.patches[:, :, self.centre]

    def subset(self, wells: Array) -> "WellData":
        return WellData(
            self.patches[wells],
            self.centre,
            self.logs[wells],
            self.known[wells],
            self.modelled[wells],
            None if self.backgrounds is None else self.backgrounds[wells],
        )
