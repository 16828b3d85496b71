"""The survey's own muted and dead stacks, for pseudo-wells to share."""

from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from seisnet.core import Array, Survey
from seisnet.physics.mutes import is_lacking
from seisnet.training.patches import gather_patches

_SAMPLED_TRACES = 256
_LEAST_SHARE = 0.25  # of pseudo-wells have a gap, so that a rare one is learned too


@dataclass(frozen=True, eq=False)
class StackGaps:
    """A network that never saw one would read it as amplitude that dies away with angle.

    Attributes:
        lacking: (n, channels, offsets, samples) True where one stack is muted and another is not.
        share: of the pseudo-wells that get one of those.
    """

    lacking: Tensor
    share: float

    @classmethod
    def of(cls, survey: Survey, offsets: Array) -> "StackGaps | None":
        """From a sample of the traces; None if those have no gaps."""
        if survey.channels == 1:
            return None
        patches = gather_patches(survey, survey.sample_traces(_SAMPLED_TRACES), offsets)[0]
        lacking = is_lacking(patches, axis=1)
        if not (found := lacking.any(axis=(1, 2, 3))).any():
            return None
        return cls(torch.from_numpy(lacking[found]), max(float(found.mean()), _LEAST_SHARE))

    def cut_into(self, patches: Tensor, random: Generator) -> Tensor:
        """(batch, channels, offsets, samples) `patches`, of which some are given a gap."""
        drawn = self.lacking[torch.randint(len(self.lacking), (len(patches),), generator=random)]
        chosen = torch.rand(len(patches), 1, 1, 1, generator=random) < self.share
        return patches.masked_fill(drawn & chosen, 0)
