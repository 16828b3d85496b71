"""What the network is shown at each step."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from torch import Generator, Tensor

from seisnet.core import Array, Survey
from seisnet.training.patches import gather_patches, symmetries
from seisnet.training.scaling import Scaling
from seisnet.training.settings import TrainSettings
from seisnet.training.simulation.noise_model import NoiseModel
from seisnet.training.simulation.pseudo_wells import PseudoWells
from seisnet.training.well_data import WellData

Batch = dict[str, Tensor]
_WINDOW = 320  # samples; longer traces are cut to this where no forward model needs them whole


@dataclass(frozen=True, eq=False)
class Simulator:
    """Pseudo-wells with their seismic."""

    logs: PseudoWells
    modelling: Callable[[Tensor], Tensor]
    noise: NoiseModel

    @torch.no_grad()
    def draw(self, batch: int, random: Generator) -> tuple[Tensor, Tensor]:
        logs = self.logs.draw(batch, random)
        return self.noise.record(self.modelling(logs), random), logs


class Batches:
    """A batch depends only on the seed and the step, which makes resuming and sharing exact.

    Its rows are pseudo-wells, real wells and unlabelled traces; the last are read from disk as
    they are needed. Each loss has weights that sum to one over the batch.

        seismic (rows, channels, offsets, samples), context (rows, context, samples)
        logs, property_weights (rows, curves, output samples)
        seismic_weights, synthesis_weights (rows, 1, samples)
    """

    def __init__(
        self,
        survey: Survey,
        scaling: Scaling,
        offsets: Array,
        wells: WellData,
        simulator: Simulator | None,
        settings: TrainSettings,
        seed: tuple[int, ...],
        whole_traces: bool,
    ) -> None:
        self.survey, self.scaling, self.offsets = survey, scaling, offsets
        self.wells, self.simulator, self.settings, self.seed = wells, simulator, settings, seed
        self._context = torch.from_numpy(scaling.context(survey.axis))
        self._orders = torch.from_numpy(symmetries(offsets))
        self._windowed = not whole_traces and survey.axis.count > 1.2 * _WINDOW

    def seed_of(self, step: int) -> int:
        return int(np.random.SeedSequence([*self.seed, step]).generate_state(1)[0])

    def of_wells(self, wells: WellData) -> Batch:
        """Real wells as they are, to validate on."""
        weights = wells.known.float()
        return self._rows(wells.patches, logs=wells.logs, property_weights=weights / weights.sum())

    def batch(self, step: int) -> Batch:
        random = Generator().manual_seed(self.seed_of(step) + 1)
        makers = (
            (self._pseudo, self.settings.pseudo_wells if self.simulator else 0),
            (self._real, self.settings.wells),
            (self._unlabelled, self.settings.unlabelled),
        )
        parts = [make(count, random) for make, count in makers if count]
        batch = {name: torch.cat([part[name] for part in parts]) for name in parts[0]}
        if self._windowed:
            batch = self._cut(batch, random)
        for name in ("property_weights", "seismic_weights", "synthesis_weights"):
            batch[name] /= batch[name].sum().clamp_min(1)
        return batch

    def _rows(self, seismic: Tensor, **known: Tensor) -> Batch:
        rows, samples = len(seismic), seismic.shape[-1]
        logs = torch.zeros(rows, *self.wells.logs.shape[1:])
        none = torch.zeros(rows, 1, samples)
        return {
            "seismic": seismic,
            "context": self._context.expand(rows, -1, -1),
            "logs": logs,
            "property_weights": logs,
            "seismic_weights": none,
            "synthesis_weights": none,
        } | known

    def _pseudo(self, count: int, random: Generator) -> Batch:
        assert self.simulator is not None
        # One long pseudo-well serves for several windows.
        uses = max(self.survey.axis.count // _WINDOW, 1) if self._windowed else 1
        seismic, logs = self.simulator.draw(-(-count // uses), random)
        rows = torch.arange(count) // uses
        logs = logs[rows]
        return self._rows(seismic[rows], logs=logs, property_weights=torch.ones_like(logs))

    def _real(self, count: int, random: Generator) -> Batch:
        chosen = torch.randperm(len(self.wells.logs), generator=random)[:count]
        seismic = self.wells.patches[chosen]
        if self.settings.flip:
            orders = self._orders[torch.randint(len(self._orders), chosen.shape, generator=random)]
            seismic = seismic.gather(2, orders[:, None, :, None].expand_as(seismic))
        return self._rows(
            seismic,
            logs=self.wells.logs[chosen],
            property_weights=self.wells.known[chosen].float(),
            synthesis_weights=self.wells.modelled[chosen, None].float(),
        )

    def _unlabelled(self, count: int, random: Generator) -> Batch:
        traces = torch.randint(self.survey.geometry.count, (count,), generator=random).numpy()
        patches, live = gather_patches(self.survey, traces, self.offsets)
        seismic = torch.from_numpy(patches / self.scaling.rms[:, None, None]).float()
        weights = torch.from_numpy(live[:, self.wells.centre]).float()[:, None, None]
        return self._rows(seismic, seismic_weights=weights.expand(-1, 1, seismic.shape[-1]))

    def _cut(self, batch: Batch, random: Generator) -> Batch:
        samples = self.survey.axis.count
        # Starts beyond the ends are drawn too, so that the ends are seen as often as the middle.
        shape, margin = (len(batch["seismic"]),), _WINDOW // 2
        starts = torch.randint(-margin, samples - margin, shape, generator=random)

        def cut(rows: Tensor) -> Tensor:
            rate = rows.shape[-1] // samples
            pairs = zip(rows, starts.clamp(0, samples - _WINDOW).tolist(), strict=True)
            return torch.stack([row.narrow(-1, rate * at, rate * _WINDOW) for row, at in pairs])

        return {name: cut(rows) for name, rows in batch.items()}


def share(batch: Batch, rank: int, world: int) -> Batch:
    """One process's rows, weighted so that the mean of all gradients is the whole batch's."""
    if world == 1:
        return batch
    total = len(batch["seismic"])
    rows = torch.arange(-(-total // world)) * world + rank
    scale = (world * (rows < total))[:, None, None]
    shared = {name: values[rows % total] for name, values in batch.items()}
    return {name: v * scale if name.endswith("_weights") else v for name, v in shared.items()}
