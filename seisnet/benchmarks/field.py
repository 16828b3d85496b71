"""Studies of the field workflow: wavelet and shift recovery, real ties, and SEG-Y speed."""

import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
import torch

from seisnet.core import Geometry, Survey, TimeAxis
from seisnet.datasets.common import add_noise, data_file
from seisnet.datasets.synthetic import synthetic
from seisnet.io import SegyWriter, atomic_path, read_seismic, write_csv, write_segy
from seisnet.io.segy.traces import SegyStacks, SegyVolume
from seisnet.io.segy.write import fill
from seisnet.physics import ForwardModel, ormsby, ricker, rotate_phase
from seisnet.physics.forward import stack_wavelets
from seisnet.wells import TieSettings, prepare, read_wells
from seisnet.wells.wavelets.fit import phase_of

Rows = list[dict[str, str | float]]

_WRONG_TRACE_STEPS = (200, 300, 400, 500, 800)


def wavelet_recovery(seeds: int = 4) -> Rows:
    """Three wells at 10 dB, moved by up to 16 ms; a rotated, scaled wavelet. Worst of `seeds`."""
    shapes = {"Ricker 28": ricker(28, 0.004), "Ormsby 5-10-60-80": ormsby((5, 10, 60, 80), 0.004)}
    cases = [synthetic(seed, traces=60, wells=3, blind_wells=0) for seed in range(seeds)]
    rows: Rows = []
    for name, shape in shapes.items():
        for degrees in (40, -90, 180):
            true, scores = rotate_phase(shape, degrees).scaled(1000), []
            for seed, case in enumerate(cases):
                rng = np.random.default_rng([seed, degrees + 180])
                logs = torch.from_numpy(np.log(case.truth.volumes["impedance"][:, None]))
                clean = ForwardModel.for_survey(replace(case.survey, wavelets=(true,)))(logs)
                planted = rng.uniform(-0.016, 0.016, 3)
                wells = tuple(
                    replace(
                        well, axis=replace(well.axis, start=well.axis.start - shift), aligned=False
                    )
                    for well, shift in zip(case.survey.wells, planted, strict=True)
                )
                survey = replace(
                    case.survey, seismic=add_noise(clean.numpy(), 10, rng), wells=wells
                )
                survey = prepare(survey, background="none")
                found, wanted = stack_wavelets([survey.wavelets[0], true], true.interval)
                scale = np.linalg.norm(found) / np.linalg.norm(wanted)
                error = np.abs([tie.shift for tie in survey.ties] - planted).max()
                scores.append((found @ wanted / (wanted @ wanted) / scale, abs(scale - 1), error))
            correlations, scales, errors = np.transpose(scores)
            rows.append(
                {
                    "wavelet": f"{name}, rotated {degrees}°",
                    "lowest correlation": float(correlations.min()),
                    "largest scale error (%)": float(100 * scales.max()),
                    "largest shift error (samples)": float(errors.max() / true.interval),
                }
            )
    return rows


def f3_ties() -> Rows:
    """The F3 ties, beside the same procedure with every well moved to a wrong trace."""
    survey = read_seismic(data_file("f3/arbitrary_line.sgy"))
    wells, _ = read_wells(data_file("f3/wells.csv"), survey)
    procedures = {
        "600-1150 ms, bulk shift only": TieSettings(max_stretch=0, window=(600, 1150)),
        "600-1150 ms": TieSettings(window=(600, 1150)),
        "whole logs": TieSettings(),
    }
    rows: Rows = []
    for name, settings in procedures.items():
        ties, *controls = (
            prepare(
                replace(
                    survey,
                    wells=tuple(
                        replace(w, trace=(w.trace + step) % survey.geometry.count) for w in wells
                    ),
                ),
                background="none",
                tie=settings,
            ).ties
            for step in (0, *_WRONG_TRACE_STEPS)
        )
        wrong = [np.mean([tie.correlation for tie in control]) for control in controls]
        rows.append(
            {
                "tie": name,
                **{tie.well: tie.correlation for tie in ties},
                "mean": float(np.mean([tie.correlation for tie in ties])),
                "largest velocity change (%)": 100 * max(tie.max_stretch for tie in ties),
                "wrong traces, mean": float(np.mean(wrong)),
                "wrong traces, best": float(np.max(wrong)),
            }
        )
    return rows


def boreas_tie() -> Rows:
    """Boreas-1 from its files as they are, with no keys; the control is its trace reversed."""
    survey = read_seismic(data_file("poseidon/Boreas1_seismic_alongwell_0_0.sgy"))
    files = [
        data_file(f"poseidon/Boreas1{end}").resolve()
        for end in ("Decim.las", "_vel.txt", "_dev.txt")
    ]
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder) / "wells.csv"
        write_csv(listing, ("name", "las", "time_depth", "track"), [("Boreas-1", *files)])
        survey = replace(survey, wells=read_wells(listing, survey)[0])
    true = prepare(survey, background="none")
    logged, scrambled = np.isfinite(true.ties[0].synthetic), survey.seismic[:]
    scrambled[..., logged] = scrambled[..., logged][..., ::-1]
    control = prepare(replace(survey, seismic=scrambled), background="none")
    return [
        {
            "trace": name,
            "correlation before": tied.ties[0].correlation_before,
            "correlation": tied.ties[0].correlation,
            "shift (ms)": tied.ties[0].shift * 1e3,
            "largest velocity change (%)": 100 * tied.ties[0].max_stretch,
            "wavelet phase (°)": phase_of(tied.wavelets[0]),
        }
        for name, tied in (("along the well", true), ("reversed in time", control))
    ]


def segy_speed(inlines: int = 200, crosslines: int = 500, samples: int = 470) -> Rows:
    """Scanning, reading and rewriting a cached cube against copying it. Best of three."""
    geometry, axis = Geometry.regular(inlines, crosslines, 25.0), TimeAxis(0.0, 0.004, samples)
    trace = np.random.default_rng(0).standard_normal(samples, dtype=np.float32)
    cube = np.broadcast_to(trace, (geometry.count, 1, samples))
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / "source.sgy", Path(folder) / "target.sgy"
        write_segy(source, cube[:, 0], Survey(cube, axis, geometry), axis)

        def synced_copy() -> None:
            with atomic_path(target) as temporary:
                shutil.copyfile(source, temporary)

        def rewrite(synced: bool) -> None:
            survey = read_seismic(source)
            volume = SegyVolume(cast(SegyStacks, survey.seismic), axis)
            if synced:
                write_segy(target, volume, survey, axis)
            else:
                fill(SegyWriter(target, survey, axis), volume)

        jobs: dict[tuple[bool, str], Callable[[], object]] = {
            (False, "copy"): lambda: shutil.copyfile(source, target),
            (False, "seisnet"): lambda: rewrite(synced=False),
            (True, "copy"): synced_copy,
            (True, "seisnet"): lambda: rewrite(synced=True),
        }
        seconds = {name: [np.inf, np.inf] for name in jobs}
        for _ in range(3):
            for name, job in jobs.items():
                wall, cpu = time.perf_counter(), time.process_time()
                job()
                taken = time.perf_counter() - wall, time.process_time() - cpu
                seconds[name] = list(map(min, seconds[name], taken))
                target.unlink()
        megabytes = source.stat().st_size / 1e6
    rows: Rows = []
    for synced in (False, True):
        (copy, copy_cpu), (ours, our_cpu) = seconds[synced, "copy"], seconds[synced, "seisnet"]
        rows.append(
            {
                "file": f"{megabytes:.0f} MB, " + ("synced to disk" if synced else "not synced"),
                "copy (s)": copy,
                "scan, read and write (s)": ours,
                "ratio": ours / copy,
                "ratio of CPU time": our_cpu / copy_cpu,
            }
        )
    return rows
