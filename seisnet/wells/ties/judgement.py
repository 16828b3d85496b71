"""What the ties say of each well, and of the physics."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seisnet.core import Note, Survey, Tie
from seisnet.wells.ties.strays import wells_in_use
from seisnet.wells.ties.synthetics import MIN_SAMPLES
from seisnet.wells.ties.tie import TieSettings

POOR_TIE = 0.5


def judged(survey: Survey, settings: TieSettings) -> Survey:
    """The survey with its trust in the physics, and notes on the ties."""
    tied = {tie.well for tie in survey.ties}
    notes = [
        Note(
            f"Warning: well {well.name} is not tied; that needs {MIN_SAMPLES} samples of "
            "impedance beside live seismic.",
            "warning",
            "tie",
            well.name,
        )
        for well in survey.wells
        if well.name not in tied
    ]
    if not survey.ties:
        return survey.noted(*notes)
    fits = np.array([tie.correlation for tie in wells_in_use(survey).ties])
    notes += [note for tie in survey.ties for note in _notes(tie, np.median(fits), settings)]
    trust = float(np.clip((np.mean(fits.clip(0) ** 2) - 0.1) / 0.6, 0.05, 1))
    return replace(survey, physics_trust=trust).noted(*notes)


def _notes(tie: Tie, usual: float, settings: TieSettings) -> Iterator[Note]:
    if furthest := np.nanmax(np.abs(tie.shifts)) * 1e3:
        text = (
            f"Well {tie.well} was moved by {tie.shift * 1e3:+.1f} ms on average, with interval "
            f"velocities changed by up to {tie.max_stretch:.0%}"
            + ("; it reached tie.max_shift." if furthest > 0.97 * settings.max_shift else ".")
        )
        yield Note(text, "info", "tie", tie.well)
    text = f"Warning: well {tie.well} ties poorly (correlation {tie.correlation:.2f})"
    if tie.set_aside:
        text += (
            f" where the others reach {usual:.2f}, so it is set aside and has no part in the "
            "result. Check its position, time-depth table and logs; tie.set_aside=false keeps it."
        )
        yield Note(text, "warning", "tie", tie.well)
    elif tie.correlation < POOR_TIE:
        text += ". Check its position, time-depth table and logs, and the wavelet's polarity."
        yield Note(text, "warning", "tie", tie.well)
