"""Whether a case scores the same when it arrives as a user's files."""

import tempfile
from pathlib import Path

import numpy as np

from seisnet import io
from seisnet.benchmarks.runs import run_command
from seisnet.benchmarks.summary import Row
from seisnet.datasets import load_case
from seisnet.evaluation.metrics import pcc, r2
from seisnet.wells import write_wells


def marmousi2_from_files() -> list[Row]:
    """`gru_cnn` with the physical forward model, from SEG-Y, LAS and a wavelet file."""
    case = load_case("marmousi2")
    survey = case.survey
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        io.write_segy(folder / "line.sgy", survey.seismic[:, 0], survey, survey.axis)
        io.write_wavelet(folder / "wavelet.txt", survey.wavelets[0])
        keys = {
            "seismic": folder / "line.sgy",
            "wells": write_wells(folder, survey.wells),
            "wavelet": folder / "wavelet.txt",
            "upsample": survey.upsample,
            "model": "gru_cnn",
            "report": "false",
        }
        run_command(["train", *(f"{key}={value}" for key, value in keys.items())], folder / "run")
        estimate = io.read_seismic(folder / "run" / "impedance.sgy").seismic[:][:, 0]
    blind = np.setdiff1d(np.arange(len(estimate)), [well.trace for well in survey.wells])
    pair = estimate[blind], case.truth.volumes["impedance"][blind]
    return [{"PCC": float(pcc(*pair).mean()), "r²": float(r2(*pair).mean())}]
