"""What the network is shown at each step."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from torch import Generator, Tensor
from torch.nn.functional import avg_pool1d

from seisnet.core import Array, Survey
from seisnet.physics.mutes import is_lacking
from seisnet.training.carried_logs import CarriedLogs
from seisnet.training.patches import gather_patches, symmetries
from seisnet.training.scaling import Scaling
from seisnet.training.settings import TrainSettings
from seisnet.training.simulation.backgrounds import Backgrounds
from seisnet.training.simulation.noise_model import NoiseModel
from seisnet.training.simulation.pseudo_wells import PseudoWells
from seisnet.training.simulation.stack_gaps import StackGaps
from seisnet.training.spikes import without_spikes
from seisnet.training.well_data import WellData

Batch = dict[str, Tensor]
Drawn = tuple[Tensor, Tensor, Tensor | None]
_WINDOW = 320  # samples; longer traces are cut to this where no forward model needs them whole
_CUT_EDGE = 16
_STUDENT_NOISE = 0.7  # of the survey's own
_WITHHELD_SHARE = 0.3  # of a student's traces come without carried logs
_STOCK_VALUES, _STOCK_STEPS = 2**15, 16  # bounds on the pseudo-logs that are drawn at once


@dataclass(frozen=True, eq=False)
class Simulator:
    """Pseudo-wells with their seismic."""

    logs: PseudoWells
    modelling: Callable[[Tensor], Tensor]
    noise: NoiseModel
    backgrounds: Backgrounds | None = None
    gaps: StackGaps | None = None

    @torch.no_grad()
    def draw(self, batch: int, random: Generator) -> Drawn:
        """Seismic, logs and, if there are any, their `backgrounds` on the seismic axis."""
        logs, plain = self.logs.draw(batch, random)
        seismic = self.noise.record(self.modelling(logs), random)
        if self.gaps:
            seismic = self.gaps.cut_into(seismic, random)
        if self.backgrounds is None:
            return seismic, logs, None
        step = logs.shape[-1] // seismic.shape[-1]
        coarse = avg_pool1d(plain, step | 1, step, step // 2, count_include_pad=False)
        return seismic, logs, self.backgrounds.draw(coarse, random)


class Batches:
    """A batch depends only on the seed and the step, which makes resuming and sharing exact.

    Its rows are pseudo-wells, real wells and unlabelled traces; the last are read from disk as
    they are needed. Each loss has weights that sum to one over the batch.

        seismic (rows, channels, offsets, samples), context (rows, context, samples)
        logs, property_weights (rows, curves, output samples)
        seismic_weights, synthesis_weights (rows, 1, samples)
        recorded (rows, channels, samples), the traces before any noise is added for a student
        nodes, starts (rows, 1, 1), which of the teacher's traces, and the window's first sample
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
        carried: CarriedLogs | None = None,
        taught: Array | None = None,
    ) -> None:
        """`taught` holds the unlabelled traces to draw from, if a teacher labels them."""
        self.carried, self.taught, self.unlabelled_from = carried, taught, 0
        self._taught_logs: Tensor | None = None
        self._stock: tuple[int, Drawn] | None = None
        self.survey = without_spikes(survey, scaling.rms)
        self.scaling, self.offsets = scaling, offsets
        self.wells, self.simulator, self.settings, self.seed = wells, simulator, settings, seed
        self._context = torch.from_numpy(scaling.context(survey.axis))
        self._orders = torch.from_numpy(symmetries(offsets))
        self._windowed = not whole_traces and survey.axis.count > 1.2 * _WINDOW

    def seed_of(self, step: int) -> int:
        return int(np.random.SeedSequence([*self.seed, step]).generate_state(1)[0])

    def of_wells(self, wells: WellData) -> Batch:
        """Real wells as they are, to validate on."""
        weights = wells.known.float()
        known = {"logs": wells.logs, "property_weights": weights / weights.sum()}
        return self._rows(wells.patches, wells.backgrounds, **known)

    def batch(self, step: int) -> Batch:
        random = Generator().manual_seed(self.seed_of(step) + 1)
        settings, parts = self.settings, []
        if self.simulator and settings.pseudo_wells:
            parts.append(self._pseudo(step, settings.pseudo_wells))
        if settings.wells:
            parts.append(self._real(settings.wells, random))
        if settings.unlabelled and step >= self.unlabelled_from:
            parts.append(self._unlabelled(settings.unlabelled, random))
        batch = {name: torch.cat([part[name] for part in parts]) for name in parts[0]}
        if self._windowed:
            batch = self._cut(batch, random)
        for name in ("property_weights", "seismic_weights", "synthesis_weights"):
            batch[name] /= batch[name].sum().clamp_min(1)
        return batch

    def _rows(self, seismic: Tensor, backgrounds: Tensor | None, **known: Tensor) -> Batch:
        rows, samples = len(seismic), seismic.shape[-1]
        logs = torch.zeros(rows, *self.wells.logs.shape[1:])
        none, context = torch.zeros(rows, 1, samples), self._context.expand(rows, -1, -1)
        return {
            "seismic": seismic,
            "recorded": seismic[:, :, self.wells.centre],
            "nodes": torch.zeros(rows, 1, 1, dtype=torch.long),
            "context": context if backgrounds is None else torch.cat([context, backgrounds], 1),
            "logs": logs,
            "property_weights": logs,
            "seismic_weights": none,
            "synthesis_weights": none,
        } | known

    def _stocked(self, step: int, count: int) -> tuple[Drawn, int]:
        """Pseudo-wells for several steps, `count` for each, and where those of `step` begin.

        A draw for one step would be mostly overhead.
        """
        assert self.simulator is not None
        steps = int(np.clip(_STOCK_VALUES // (count * self.wells.logs[0].numel()), 1, _STOCK_STEPS))
        first = step - step % steps
        if self._stock is None or self._stock[0] != first:
            random = Generator().manual_seed(self.seed_of(first) + 2)
            self._stock = first, self.simulator.draw(steps * count, random)
        return self._stock[1], (step - first) * count

    def _pseudo(self, step: int, count: int) -> Batch:
        # One long pseudo-well serves for several windows.
        uses = max(self.survey.axis.count // _WINDOW, 1) if self._windowed else 1
        (seismic, logs, backgrounds), start = self._stocked(step, -(-count // uses))
        rows = start + torch.arange(count) // uses
        logs, backgrounds = logs[rows], None if backgrounds is None else backgrounds[rows]
        return self._rows(
            seismic[rows], backgrounds, logs=logs, property_weights=torch.ones_like(logs)
        )

    def _real(self, count: int, random: Generator) -> Batch:
        chosen = torch.randperm(len(self.wells.logs), generator=random)[:count]
        seismic = self.wells.patches[chosen]
        if self.settings.flip:
            orders = self._orders[torch.randint(len(self._orders), chosen.shape, generator=random)]
            seismic = seismic.gather(2, orders[:, None, :, None].expand_as(seismic))
        return self._rows(
            seismic,
            None if self.wells.backgrounds is None else self.wells.backgrounds[chosen],
            logs=self.wells.logs[chosen],
            property_weights=self.wells.known[chosen].float(),
            synthesis_weights=self.wells.modelled[chosen, None].float(),
        )

    def _unlabelled(self, count: int, random: Generator) -> Batch:
        pool = self.survey.geometry.count if self.taught is None else len(self.taught)
        drawn = torch.randint(pool, (count,), generator=random)
        traces = drawn.numpy() if self.taught is None else self.taught[drawn.numpy()]
        patches, live = gather_patches(self.survey, traces, self.offsets)
        seismic = torch.from_numpy(patches / self.scaling.rms[:, None, None]).float()
        weights = torch.from_numpy(live[:, self.wells.centre]).float()[:, None, None]
        lacking = torch.from_numpy(is_lacking(patches, axis=1))
        known = {"seismic_weights": weights * ~lacking[:, :, self.wells.centre].any(1, True)}
        if self.taught is None:
            backgrounds = torch.from_numpy(self.carried(traces)) if self.carried else None
            return self._rows(seismic, backgrounds, **known)
        # The student gets a harder view than its teacher had, so that it cannot merely copy.
        known |= {"recorded": seismic[:, :, self.wells.centre], "nodes": drawn[:, None, None]}
        if self.simulator:
            seismic = seismic + _STUDENT_NOISE * self.simulator.noise.draw(count, random)
            seismic = seismic.masked_fill(lacking, 0)
        if self.carried is None:
            return self._rows(seismic, None, **known)
        if self._taught_logs is None:
            self._taught_logs = torch.from_numpy(self.carried(self.taught))
        # Withheld, and never fainter, or the network would learn to exaggerate them.
        shown = torch.rand(count, 1, 1, generator=random) > _WITHHELD_SHARE
        return self._rows(seismic, self._taught_logs[drawn] * shown, **known)

    def _cut(self, batch: Batch, random: Generator) -> Batch:
        samples = self.survey.axis.count
        # Starts beyond the ends are drawn too, so that the ends are seen as often as the middle.
        shape, margin = (len(batch["seismic"]),), _WINDOW // 2
        starts = torch.randint(-margin, samples - margin, shape, generator=random)

        def cut(rows: Tensor) -> Tensor:
            rate = rows.shape[-1] // samples
            pairs = zip(rows, starts.clamp(0, samples - _WINDOW).tolist(), strict=True)
            return torch.stack([row.narrow(-1, rate * at, rate * _WINDOW) for row, at in pairs])

        batch = {name: rows if name == "nodes" else cut(rows) for name, rows in batch.items()}
        # Near a cut, the seismic still hears the rock beyond it.
        batch["seismic_weights"][..., :_CUT_EDGE] = batch["seismic_weights"][..., -_CUT_EDGE:] = 0
        return batch | {"starts": starts.clamp(0, samples - _WINDOW)[:, None, None]}


def share(batch: Batch, rank: int, world: int) -> Batch:
    """One process's rows, weighted so that the mean of all gradients is the whole batch's."""
    if world == 1:
        return batch
    total = len(batch["seismic"])
    rows = torch.arange(-(-total // world)) * world + rank
    scale = (world * (rows < total))[:, None, None]
    shared = {name: values[rows % total] for name, values in batch.items()}
    return {name: v * scale if name.endswith("_weights") else v for name, v in shared.items()}
