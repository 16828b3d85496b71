"""The viewer's web server. It listens on loopback, answers only to its own name, and only reads."""

import json
import math
import socket
from dataclasses import asdict, is_dataclass
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from seisnet.core import InputError, SeisnetError
from seisnet.evaluation.viewer import wells
from seisnet.evaluation.viewer.scene import MAPS, Cut, Scene

LOOPBACK = "127.0.0.1"
_HEADERS = {
    # Plotly writes styles into the page, and the pictures are data: addresses.
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; "
        "form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
# Python takes these from the Windows registry, where they are often wrong.
_TYPES = {".js": "text/javascript", ".css": "text/css"}


def listen(scene: Scene, port: int = 0) -> BaseWSGIServer:
    """A server that is bound to `port`, or to any free one, and ready to `serve_forever`."""
    try:  # bound here, since Werkzeug would print and exit
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"port={port}: {error.strerror}. Choose another, or leave it out."
        ) from None
    with listener:
        port = listener.getsockname()[1]
        app = application(scene)
        return make_server(LOOPBACK, port, app, True, request_handler=_Quiet, fd=listener.fileno())


def application(scene: Scene) -> Flask:
    """The page and its data. A request picks among the runs' volumes, and never gives a path."""
    app = Flask(__name__)
    # Under any other name, a web site whose address was pointed here could read the data.
    app.config["TRUSTED_HOSTS"] = [LOOPBACK, "localhost"]
    _add_guards(app)
    tying = Lock()

    def cut() -> Cut:
        kind = request.args.get("kind", "")
        return Cut(kind, _index("index", scene.count(kind)))

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/plotly.js")
    def plotly() -> Response:
        spec = find_spec("plotly")  # its Python is not needed, only the script that it ships
        if not (spec and spec.origin):
            abort(404, "The plotly package is not installed.")
        return send_file(Path(spec.origin).parent / "package_data" / "plotly.min.js")

    @app.get("/api/survey")
    def survey() -> Response:
        return _json(scene.describe())

    @app.get("/api/wells")
    def well_list() -> Response:
        with tying:
            found = {"wells": wells.map_wells(scene), "horizons": [h[0] for h in scene.horizons]}
        return _json(found | {"notes": scene.notes()})

    @app.get("/api/slice")
    def values() -> Response:
        run, name = _index("run", len(scene.runs)), request.args.get("volume", "")
        minus = _index("minus", len(scene.runs)) if "minus" in request.args else None
        if any(name not in scene.volumes[k] for k in (run, minus) if k is not None):
            abort(404, "The run has no such volume.")
        window = _numbers("window", 4) if "window" in request.args else None
        block, layout = scene.slice(cut(), run, name, minus, window)
        headers = {"X-Slice": json.dumps(_plain(layout))}
        return Response(block.astype("<f4").tobytes(), 200, headers, "application/octet-stream")

    @app.get("/api/marks")
    def marks() -> Response:
        return _json(wells.marks(scene, cut(), _index("run", len(scene.runs))))

    @app.get("/api/well")
    def well() -> Response:
        if (name := request.args.get("name")) not in [well.name for well in scene.all_wells]:
            abort(404, "The runs have no such well.")
        return _json(wells.logs(scene, str(name)))

    @app.get("/api/course")
    def course() -> Response:
        grid, path = scene.grid, None
        if grid.is_cube and cut().kind not in MAPS:
            cells = scene.course(cut())
            path = grid.on_map(cells.rows, cells.columns)
        row, column = _index("row", grid.shape[0]), _index("column", grid.shape[1])
        chosen = grid.on_map(np.array([row]), np.array([column]))
        return _json({"path": path, "chosen": [chosen["x"][0], chosen["y"][0]]})

    @app.get("/api/place")
    def place() -> Response:
        return _json(scene.place(cut(), *_numbers("x"), *_numbers("y")))

    @app.get("/api/nearest")
    def nearest() -> Response:
        row, column = scene.grid.nearest(*_numbers("x"), *_numbers("y"))
        return _json({"row": row, "column": column})

    return app


def _add_guards(app: Flask) -> None:
    @app.before_request
    def refuse_other_sites() -> None:
        elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if elsewhere and request.path != "/":
            abort(403, "Only the viewer's own page may ask for this.")

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if response.status_code == 200 and (kind := _TYPES.get(Path(request.path).suffix)):
            response.content_type = f"{kind}; charset=utf-8"
        return response

    @app.errorhandler(HTTPException)
    def refusal(error: HTTPException) -> Response:
        return Response(error.description, error.code, mimetype="text/plain")

    @app.errorhandler(SeisnetError)
    def failure(error: SeisnetError) -> Response:
        return Response(str(error), 409, mimetype="text/plain")


class _Quiet(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        pass


def _index(key: str, count: int) -> int:
    index = request.args.get(key, -1, type=int)
    if not 0 <= index < count:
        abort(400, f"{key} is out of range.")
    return index


def _numbers(key: str, count: int = 1) -> list[float]:
    try:
        numbers = [float(text) for text in request.args.get(key, "").split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(abs(number) <= 1e15 for number in numbers):
        abort(400, f"{key} needs {count} number(s).")
    return numbers


def _json(content: Any) -> Response:
    return Response(json.dumps(_plain(content)), mimetype="application/json")


def _plain(value: Any) -> Any:
    """Values that strict JSON can hold; NaN becomes null."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
