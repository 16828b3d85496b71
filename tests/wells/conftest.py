"""One made-up well whose times and path are known in closed form, and ways to write its files."""

from dataclasses import dataclass

import numpy as np
import pytest

from seisnet.core import Geometry, Survey, TimeAxis
from seisnet.wells import LogSettings, read_wells

HEAD = np.array([500_100.0, 6_000_100.0])
KICK_OFF, RADIUS, AZIMUTH = 200.0, 2000.0, np.radians(60)


@dataclass
class Drilled:
    """Vertical to 200 m, then an arc towards 60°. The velocity is 1800 + 0.8 z below the rig."""

    folder: object
    kb: float = 30.0
    datum: float = 0.0
    md = np.arange(500.0, 1201, 5)
    shots = np.arange(100.0, 1401, 100)
    stations = np.arange(0.0, 1501, 50)

    def __post_init__(self):
        grid = Geometry.regular(20, 20, 25.0)
        geometry = Geometry.cube(grid.inline, grid.crossline, grid.x + 5e5, grid.y + 6e6)
        self.survey = Survey(np.ones((400, 1, 8), np.float32), TimeAxis(0, 0.004, 8), geometry)

    def inclination(self, md):
        return np.maximum(md - KICK_OFF, 0) / RADIUS

    def tvd(self, md):
        return np.minimum(md, KICK_OFF) + RADIUS * np.sin(self.inclination(md))

    def offsets(self, md):
        sideways = RADIUS * (1 - np.cos(self.inclination(md)))
        return sideways * np.sin(AZIMUTH), sideways * np.cos(AZIMUTH)

    def xy(self, md):
        return tuple(head + offset for head, offset in zip(HEAD, self.offsets(md), strict=True))

    def vp(self, md):
        return 1800 + 0.8 * self.tvd(md)

    def twt(self, md):
        """Milliseconds from the seismic datum."""
        return 2e3 / 0.8 * np.log(self.vp(md) / (1800 + 0.8 * (self.kb - self.datum)))

    def rows(self, *columns, separator=","):
        columns = [[c] * max(map(np.size, columns)) if np.ndim(c) == 0 else c for c in columns]
        cells = (
            [c if isinstance(c, str) else f"{c:.6f}" for c in r] for r in zip(*columns, strict=True)
        )
        return "".join(separator.join(row) + "\n" for row in cells)

    def las(self, curves=None, index=None, header=""):
        """`index` is a mnemonic with its unit and description, and values."""
        name, values = index or ("DEPT.M :", self.md)
        curves = curves or {"DT.US/M": 1e6 / self.vp(self.md), "RHOB.G/CC": 2.3}
        columns = (np.nan_to_num(values, nan=-999.25) for values in curves.values())
        return (
            f"~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nSTRT. {values[0]:.3f} :\nSTOP. {values[-1]:.3f} :\n"
            f"NULL. -999.25 :\n{header}\n~C\n{name}\n"
            + "".join(f"{curve} :\n" for curve in curves)
            + "~A\n"
            + self.rows(values, *columns, separator=" ")
        )

    def write(self, files=None, row=None, listed=None):
        """The plain files, less those that `files` replaces, and their list."""
        md, shots = self.stations, self.shots
        plain = {
            "a.las": self.las(),
            "td.txt": "md (m),twt (ms)\n" + self.rows(shots, self.twt(shots)),
            "track.txt": "md (m),inc,azi\n" + self.rows(md, np.degrees(self.inclination(md)), 60),
            "tops.txt": "marker,md (m)\nTop Chalk,600\nMFS 2,1000\n",
        }
        cells = {"name": "A-1", "las": "a.las", "x": HEAD[0], "y": HEAD[1], "kb": self.kb}
        cells |= {"time_depth": "td.txt", "track": "track.txt", "tops": "tops.txt"} | (row or {})
        cells = {key: str(cell) for key, cell in cells.items() if cell is not None}
        listed = listed or f"{','.join(cells)}\n{','.join(cells.values())}\n"
        for name, text in (plain | {"wells.csv": listed} | (files or {})).items():
            (self.folder / name).write_text(text, "utf-8")
        return self.folder / "wells.csv"

    def read_all(self, files=None, row=None, listed=None, crs=None, **keys):
        settings = LogSettings(**{"condition": False, "datum": self.datum} | keys)
        return read_wells(self.write(files, row, listed), self.survey, settings, crs)[0]

    def read(self, files=None, row=None, **keys):
        return self.read_all(files, row, **keys)[0]

    def check(self, well, warning=None):
        """The well's logs, path and tops lie where they should; it has just this warning."""
        md, times = self.md[1:-1], self.twt(self.md[1:-1]) / 1e3
        assert well.axis.start == pytest.approx(self.twt(self.md[0]) / 1e3, abs=6e-4)
        assert well.axis.end == pytest.approx(self.twt(self.md[-1]) / 1e3, abs=6e-4)
        for curve, values in (("measured_depth", md), ("impedance", 2.3 * self.vp(md))):
            found = np.interp(times, well.axis.times, well.curves[curve])
            np.testing.assert_allclose(found, values, rtol=6e-4)
        traces = well.traces_on(well.axis)[np.searchsorted(well.axis.times, times)]
        places = self.survey.geometry.positions(traces)
        assert np.abs(places - np.stack(self.xy(md), axis=1)).max() < 13.5  # half a bin
        assert list(well.tops) == ["Top Chalk", "MFS 2"]
        tops = self.twt(np.array([600, 1000])) / 1e3
        np.testing.assert_allclose(list(well.tops.values()), tops, atol=3e-4)
        warnings = [note for note in well.notes if note.level == "warning"]
        assert [warning in note for note in warnings if warning] == [True] * bool(warning), warnings
        assert warning or not warnings


@pytest.fixture
def drilled(tmp_path):
    return Drilled(tmp_path)
