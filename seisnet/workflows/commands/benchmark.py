"""`seisnet benchmark`.

Each run is an ordinary command with its own folder under `out/runs`, and each study's rows are
kept there too, so `resume=true` repeats only what is missing.
"""

import hashlib
import importlib
import json
import os
import platform
import re
import shlex
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import torch

from seisnet import __version__, io
from seisnet.benchmarks.runs import run_command
from seisnet.benchmarks.summary import COLUMNS, Row, baseline_rows, method_rows
from seisnet.core import InputError, Note, SeisnetError, TimeAxis, Traces
from seisnet.evaluation.report.run_report import write_comparison
from seisnet.evaluation.tables import readable
from seisnet.io.safe import volume_file
from seisnet.runtime.run_folder import write_json
from seisnet.runtime.session import Session
from seisnet.workflows.config import Config, listed, load_config, numbers, required
from seisnet.workflows.inputs import read_case
from seisnet.workflows.session import session

_SURVEY_KEYS = (
    "seismic", "wells", "angles", "target", "window", "upsample", "wavelet", "background",
    "horizons", "velocity", "velocity_kind", "picks", "headers", "logs", "tie", "crs",
)  # fmt: skip
_CASE_KEYS = {"keys", "methods"}


@dataclass(frozen=True)
class _Run:
    case: str
    method: str
    arguments: tuple[str, ...]

    def folder(self, out: Path) -> Path:
        digest = hashlib.sha256(repr(self.arguments).encode()).hexdigest()[:6]
        return out / "runs" / f"{_slug(self.case)}-{_slug(self.method)}-{digest}"


def run(config: Config) -> None:
    suite, jobs = config["suite"], config["jobs"]
    if type(jobs) is not int or jobs < 1:
        raise InputError(f"jobs={jobs}: give a whole number, at least 1.")
    _check_suite(suite)
    if suite["name"] == "field":
        required(config, "seismic", "your SEG-Y")
        required(config, "wells", "your wells.csv")
    if config["seismic"] or config["wells"]:
        if not _takes_survey(suite):
            raise InputError(f"suite={suite['name']} has its own data. Use suite=field for yours.")
        read_case(config)  # bad input is one error, not one for each method
    runs = [run for run in _runs(config) if _chosen(config, f"{run.case} {run.method}")]
    studies = [name for name in suite.get("studies", []) if _chosen(config, name)]
    if not runs and not studies:
        raise InputError(f"only={config['only']} matches nothing in suite={suite['name']}.")
    with session("benchmark", config) as current:
        current.folder.reopen({"suite": suite["name"]})
        current.note(*_idle_keys(config, runs))
        with ThreadPoolExecutor(jobs) as pool:
            try:
                outcomes = list(pool.map(lambda run: _outcome(current, config, run), runs))
            finally:
                pool.shutdown(cancel_futures=True)
        rows = _rows(runs, outcomes)
        found = {name: _study(current, name, listed(config["plugins"])) for name in studies}
        _publish(current, rows, found, _sections(current, runs, outcomes))
    failed = [row for row in (*rows, *(r for rs in found.values() for r in rs)) if row.get("error")]
    if failed and len(failed) == len(rows) + sum(map(len, found.values())):
        raise SeisnetError(f"Every method failed. The first: {failed[0]['error']}")


def _check_suite(suite: dict[str, Any]) -> None:
    if unknown := sorted(set(suite) - {"name", "seeds", "cases", "studies"}):
        raise InputError(f"suite.{unknown[0]} is not a key. There are name, seeds, cases, studies.")
    suite.setdefault("name", "own")
    cases = suite.get("cases") or {}
    for name, case in cases.items() if isinstance(cases, dict) else [("NAME", None)]:
        methods = case.get("methods") if isinstance(case, dict) else None
        lines = methods.values() if isinstance(methods, dict) else [None]
        if (
            not all(isinstance(line, str) and line for line in lines)
            or set(case or ()) - _CASE_KEYS
        ):
            raise InputError(
                f"suite.cases.{name} must hold `methods`, each a name and a command such as "
                "`invert solver=tv`, and may hold `keys` that they share."
            )


def _takes_survey(suite: dict[str, Any]) -> bool:
    """Whether its cases run on the command's own seismic= and wells=."""
    keys = [case.get("keys") or "" for case in (suite.get("cases") or {}).values()]
    return bool(keys) and not any(re.search(r"(^|\s)(data|seismic)=", each) for each in keys)


def _idle_keys(config: Config, runs: list[_Run]) -> list[Note]:
    reasons = {"seed": "seeds=[...] sets those of the networks"}
    if not _takes_survey(config["suite"]):
        reasons |= dict.fromkeys(_SURVEY_KEYS, "this suite has its own data")
    if not any(run.arguments[0] == "train" for run in runs):
        drawn = "{seed}" in str(config["suite"].get("cases"))
        reasons |= dict.fromkeys(["trainer", *["seeds"] * (not drawn)], "no network is trained")
    return [
        Note(f"{key} has no effect: {reasons[group]}.", "warning", "settings")
        for key in sorted(config.typed)
        if (group := key.partition(".")[0]) in reasons
    ]


def _runs(config: Config) -> Iterator[_Run]:
    suite = config["suite"]
    seeds = [int(seed) for seed in numbers(config, "seeds", "a list of whole numbers")]
    shared = [f"{key}={config[key]}" for key in ("device", "memory")]
    shared += [f"--config-dir={folder}" for folder in config.folders]
    shared += _overrides("plugins", listed(config["plugins"]) or None)
    for key in _SURVEY_KEYS if _takes_survey(suite) else ():
        if isinstance(config[key], dict):
            shared += _overrides(key, config.chosen_in(key))
        elif key in config.chosen:
            shared += _overrides(key, config[key])
    for case, entry in (suite.get("cases") or {}).items():
        for method, line in entry["methods"].items():
            command, *keys = shlex.split(line)
            keys = [*shlex.split(entry.get("keys") or ""), *keys, *shared, "report=false"]
            if command == "train":
                keys += _overrides("trainer", config["trainer"])
            trained = command == "train" and not any(key.startswith("seed=") for key in keys)
            repeated = trained or any("{seed}" in key for key in keys)
            for seed in (seeds or listed(suite.get("seeds", 0))) if repeated else [0]:
                drawn = [key.replace("{seed}", str(seed)) for key in keys]
                yield _Run(case, method, (command, *drawn, *[f"seed={seed}"] * trained))


def _overrides(key: str, value: Any) -> list[str]:
    if isinstance(value, dict):
        return [text for name, item in value.items() for text in _overrides(f"{key}.{name}", item)]
    if isinstance(value, list) or ("." in key and isinstance(value, str)):
        value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return [] if value is None else [f"{key}={value}"]


def _chosen(config: Config, name: str) -> bool:
    words = config["only"] or [""]
    return any(str(word) in name for word in (words if isinstance(words, list) else [words]))


def _outcome(current: Session, config: Config, run: _Run) -> dict[str, Any] | str:
    """The run's metrics, or why it failed."""
    folder = run.folder(current.folder.path)
    finished = folder / "metrics.json"
    if config["resume"] and not config["seismic"] and finished.exists():
        return dict(json.loads(finished.read_text("utf-8")))
    threads = max(torch.get_num_threads() // config["jobs"], 1)
    flags = [f"{key}={config[key]}" for key in ("resume", "overwrite")]
    try:
        metrics = run_command([*run.arguments, *flags], folder, threads)
    except SeisnetError as error:
        current.say(f"{run.case}, {run.method}: FAILED: {error}")
        return str(error)
    current.say(f"{run.case}, {run.method}: {metrics['seconds']['total']:.0f} s")
    return metrics


def _rows(runs: list[_Run], outcomes: list[dict[str, Any] | str]) -> list[Row]:
    grouped: dict[str, dict[str, list[Any]]] = {}
    for run, outcome in zip(runs, outcomes, strict=True):
        grouped.setdefault(run.case, {}).setdefault(run.method, []).append(outcome)
    rows: list[Row] = []
    for case, methods in grouped.items():
        finished = [
            [each for each in seeds if isinstance(each, dict)] for seeds in methods.values()
        ]
        if most := max(finished, key=len):
            rows += baseline_rows(case, *most)
        for method, seeds in methods.items():
            good = [each for each in seeds if isinstance(each, dict)]
            errors = [each for each in seeds if isinstance(each, str)]
            rows += method_rows(case, method, good) if good else []
            rows += [{"case": case, "method": method, "error": errors[0]}] if errors else []
    return rows


def _study(current: Session, name: str, plugins: list[str]) -> list[Row]:
    record = current.folder.path / "runs" / f"{name}.json"
    if not (current.options.resume and record.exists()):
        module, _, function = name.rpartition(".")
        ours = f"seisnet.benchmarks.{module}"
        current.say(f"Study {name}")
        try:
            rows = getattr(
                importlib.import_module(module if module in plugins else ours), function
            )()
        except ImportError as error:
            return [{"error": f"{error}. Install seisnet with its dev extra."}]
        except Exception as error:  # one failure must not lose the other results
            return [{"error": f"{type(error).__name__}: {error}"}]
        write_json(record, rows)
    return list(json.loads(record.read_text("utf-8")))


def _sections(
    current: Session, runs: list[_Run], outcomes: list[dict[str, Any] | str]
) -> dict[str, dict[str, tuple[Traces, TimeAxis]]]:
    """For each case, the middle inline of the truth and of each method's first volume."""
    sections: dict[str, dict[str, tuple[Traces, TimeAxis]]] = {}
    for run, outcome in zip(runs, outcomes, strict=True) if current.options.report else ():
        if isinstance(outcome, str) or run.method in sections.get(run.case, {}):
            continue
        target = "vp" if outcome["given"]["target"] == "elastic" else outcome["given"]["target"]
        name = next(name for name in outcome["files"] if name.startswith(volume_file(target)[:-4]))
        volume = io.read_seismic(run.folder(current.folder.path) / name)
        row = volume.geometry.grid[len(volume.geometry.grid) // 2]
        traces = row[row >= 0][:: 1 + len(row) // 1000]
        if run.case not in sections:
            sections[run.case] = {}
            truth = read_case(load_config(run.arguments[0], run.arguments[1:])).truth
            if truth.axis and (true := truth.volumes.get(name.removesuffix(".sgy"))) is not None:
                sections[run.case]["truth"] = (true[traces], truth.axis)
        sections[run.case][run.method] = (volume.seismic[traces][:, 0], volume.axis)
    return sections


def _publish(
    current: Session,
    rows: list[Row],
    studies: dict[str, list[Row]],
    sections: dict[str, dict[str, tuple[Traces, TimeAxis]]],
) -> None:
    machine = {
        "seisnet": __version__,
        "torch": torch.__version__,
        "processor": _processor(),
        "cores": os.cpu_count(),
        "device": current.team.device,
    }
    stage, name = current.folder.staged, current.settings["suite"]["name"]
    io.write_csv(stage("benchmark.csv"), COLUMNS, ([row.get(k) for k in COLUMNS] for row in rows))
    write_json(stage("benchmark.json"), {"machine": machine, "methods": rows, "studies": studies})
    for study, found in studies.items():
        columns = list(dict.fromkeys(key for row in found for key in row))
        io.write_csv(stage(f"{study}.csv"), columns, ([r.get(k) for k in columns] for r in found))
    tables = []
    for case in dict.fromkeys(row["case"] for row in rows):
        own = [row for row in rows if row["case"] == case]
        used = [key for key in COLUMNS[1:] if any(row.get(key) is not None for row in own)]
        shown = [{key: "" if row.get(key) is None else row[key] for key in used} for row in own]
        tables.append((case, readable(shown)))
    tables += [*studies.items(), ("Machine", [machine])]
    current.show(tables)
    current.publish(
        {"suite": name, "machine": machine, "methods": rows, "studies": studies},
        lambda path: write_comparison(
            path, title=f"seisnet benchmark: {name}", tables=tables, sections=sections
        ),
    )


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.processor() or platform.machine()


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")
