"""`seisnet view`."""

import os
import sys
import threading
import webbrowser
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from werkzeug.serving import BaseWSGIServer

from seisnet.core import Case, InputError
from seisnet.evaluation.viewer.run import Run
from seisnet.evaluation.viewer.scene import Scene
from seisnet.evaluation.viewer.server import LOOPBACK, listen
from seisnet.workflows.keys import split_arguments

_CASE_KEYS = (
    "seismic", "wells", "angles", "target", "window", "upsample", "wavelet", "headers", "logs",
    "tie",
)  # fmt: skip


def run(arguments: Sequence[str]) -> None:
    server, browser = start(arguments)
    address = f"http://{LOOPBACK}:{server.port}/"
    print(f"The viewer is at {address} (Ctrl-C stops it)", flush=True)
    # Without a screen, Python would start a text browser in this terminal.
    screen = sys.platform in ("win32", "darwin") or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    if browser and (screen or "BROWSER" in os.environ):
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()


def start(arguments: Sequence[str]) -> tuple[BaseWSGIServer, bool]:
    """A listening server for the runs, and whether a browser is wanted."""
    folders, keys = split_arguments(arguments, ("seismic", "port", "browser"), "view")
    port, browser = keys.get("port", 0), keys.get("browser", True)
    if not folders:
        raise InputError("Give the folder of a run, as in `seisnet view runs/line`.")
    if type(port) is not int or not 0 <= port < 2**16:
        raise InputError(f"port={port}: give a whole number up to 65535.")
    if not isinstance(browser, bool):
        raise InputError(f"browser={browser}: give true or false.")
    seismic = _files(str(keys["seismic"])) if keys.get("seismic") else []
    paths = {Path(folder).expanduser().resolve(): Path(folder).expanduser() for folder in folders}
    scene = Scene([Run(path, _stored_case, seismic) for path in paths.values()])
    for note in scene.notes():
        print(note)
    return listen(scene, port), browser


def _files(text: str) -> list[Path]:
    listed = text[0] + text[-1] == "[]" and not Path(text).exists()
    names = [name.strip(" '\"") for name in text[1:-1].split(",")] if listed else [text]
    paths = [Path(name).expanduser() for name in names]
    if missing := [path for path in paths if not path.is_file()]:
        raise InputError(f"seismic={missing[0]} is not a file. Give the SEG-Y that the run read.")
    return paths


def _stored_case(stored: Mapping[str, Any], tied: bool) -> Case:
    """The case of a run's config.yaml. Only the survey's keys are read, and no plugin is loaded."""
    from seisnet.wells import prepare  # these take seconds to import
    from seisnet.workflows.config import load_config
    from seisnet.workflows.inputs import preparation, read_case

    config = load_config("tie", [])
    for key in _CASE_KEYS:
        value = stored.get(key, config[key])
        config[key] = config[key] | value if isinstance(config[key], dict) else value
    config["data"] = stored.get("data")
    case = read_case(config)
    if not tied:
        return case
    choices: dict[str, Any] = preparation(config, case) | {"background": "none"}
    return replace(case, survey=prepare(case.survey, **choices))
