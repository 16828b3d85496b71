"""The files that every run has beside its volumes, and reading a run's volumes back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from seisnet import evaluation, io
from seisnet.core import Array, Case, Note, Result, Survey, TimeAxis, Traces
from seisnet.evaluation import judge, score
from seisnet.evaluation.tables import score_tables
from seisnet.evaluation.verdict import verdict_text
from seisnet.evaluation.viewer.record import RECORD, write_record
from seisnet.io.safe import volume_file
from seisnet.runtime.run_folder import METRICS, WELLS, read_json
from seisnet.runtime.session import Session, as_yaml
from seisnet.wells.background.build import background_record
from seisnet.wells.ties.export import well_file_names, write_well_files

BlindLogs = Mapping[str, Mapping[str, Array]]


def finish(
    session: Session,
    case: Case,
    result: Result | None,
    metrics: Mapping[str, Any] | None = None,
    blind_logs: BlindLogs | None = None,
) -> None:
    """Score the result, add the files that every run has, and publish."""
    if not session.team.leads:
        return
    survey = case.survey.noted(*session.notes)
    found = {**(result.diagnostics if result else {}), **(metrics or {})}
    with session.expendable("the scores"):
        found |= score(result, case) if result else {}
    with session.expendable("the verdict"):
        found |= judge(found, case.survey, result)
    notes = [Note.of(note) for note in (*survey.notes, *(result.notes if result else ()))]
    found |= {"given": _given(survey), "notes": notes}
    found["note_records"] = [note.record() for note in notes]
    if result:
        found["result"] = {
            "volumes": list(result.volumes),
            "axis": asdict(result.axis),
            "class_names": result.class_names,
        }
    if record := background_record(survey):
        found["background_model"] = record
    if survey.ties:
        found["ties"] = _ties(survey)
    _stage_tables(session.folder.staged, survey, result)
    with session.expendable("the wells' files"):
        names = well_file_names(survey, session.folder.path / WELLS)
        write_well_files(session.folder.staged(WELLS), names, survey, result)
    with session.expendable("the viewer's record"):
        write_record(session.folder.staged(RECORD), session.folder.path, case, result, blind_logs)
    tables = []
    with session.expendable("the tables of scores"):
        tables = score_tables(found)

    def report(path: Path) -> None:
        evaluation.write_report(  # only now is Matplotlib imported
            path,
            survey,
            result,
            title=f"seisnet {session.command}: {session.subject}".removesuffix(": "),
            truth=case.truth,
            tables=tables,
            settings=as_yaml(session.settings),
            blind_logs=blind_logs,
            verdict=found.get("verdict", ()),
        )

    for note in notes:
        if note.level == "warning" or (survey.relative and note.topic == "background"):
            session.tell(note)
    session.show(tables)
    session.publish(found, report)
    if "verdict" in found:
        session.say(verdict_text(found["verdict"]))


def read_result(folder: Path, survey: Survey) -> Result:
    """The result that a run published for `survey`; its volumes are read when they are indexed."""
    metrics = read_json(folder / METRICS)
    stored, horizons = metrics["result"], folder / "horizons.csv"
    axis = TimeAxis(**stored["axis"])
    return Result(
        read_volumes(folder.joinpath, stored["volumes"], survey, axis),
        axis,
        metrics,
        horizons=tuple(
            io.read_horizons(horizons, survey.geometry) if horizons.name in metrics["files"] else ()
        ),
        notes=tuple(map(read_note, metrics["note_records"])),
        class_names=tuple(stored["class_names"]),
    )


def read_volumes(
    path_of: Callable[[str], Path], names: Iterable[str], survey: Survey, axis: TimeAxis
) -> dict[str, Traces]:
    """Lazy (traces, axis.count) volumes from the SEG-Y files that were written for `survey`."""
    # Reading takes only the traces' positions and the time axis from the survey.
    blank = np.broadcast_to(np.float32(0), (survey.geometry.count, survey.channels, axis.count))
    shaped = replace(survey, seismic=blank, axis=axis)
    return {name: io.read_volume(path_of(volume_file(name)), shaped) for name in names}


def read_note(record: str | Mapping[str, Any]) -> Note:
    """A stored note; the first release stored its text alone."""
    return Note(record) if isinstance(record, str) else Note(**record)


def _stage_tables(stage: Callable[[str], Path], survey: Survey, result: Result | None) -> None:
    for number, wavelet in enumerate(survey.wavelets, 1):
        if number == 1:
            io.write_wavelet(stage("wavelet.txt"), wavelet)
        if survey.channels > 1:
            io.write_wavelet(stage(f"wavelet_{number}.txt"), wavelet)
    if result and result.horizons:
        io.write_horizons(stage("horizons.csv"), result.horizons, survey.geometry)


def _ties(survey: Survey) -> list[dict[str, Any]]:
    return [
        {
            "well": tie.well,
            "correlation_before": tie.correlation_before,
            "correlation": tie.correlation,
            "shift_ms": 1e3 * tie.shift,
            "max_stretch": tie.max_stretch,
            "set_aside": tie.set_aside,
        }
        for tie in survey.ties
    ]


def _given(survey: Survey) -> dict[str, Any]:
    return {
        "traces": survey.geometry.count,
        "samples": survey.axis.count,
        "stacks": survey.channels,
        "wells": [well.name for well in survey.wells],
        "target": survey.target.name,
        "relative": survey.relative,
        "physics_trust": survey.physics_trust,
    }
