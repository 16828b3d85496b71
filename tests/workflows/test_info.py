import subprocess
import sys

import numpy as np
import pytest

from seisnet import io
from seisnet.cli import main
from seisnet.core import Geometry, Survey, TimeAxis

FILES = {
    "log.txt": ("Depth (m),DT4P (us/ft),AC (us/m)\n500,100,400\n501,90,410\n", "DT4P, in us/ft"),
    "top.txt": ("inline,xline,OWT\n1,1,100\n2,2,110\n", "top: 2 picks from 200 to 220 ms"),
    "bare.txt": ("1 1 200 5\n1 2 202 6\n1 3 204 7\n1 4 206 8\n", "Column 4 is not used"),
    "w.txt": ("-4 -0.5\n0 1\n4 -0.4\n", "1 at 0 ms"),
    "hrs.txt": ("~SR 2\n~TZ 2\n~NS 3\n-0.5\n1\n-0.4\n", "2 ms apart, from -2 to 2 ms"),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, (text, _) in FILES.items():
        (tmp_path / name).write_text(text)
    axis = TimeAxis(0.0, 0.004, 300)
    survey = Survey(np.ones((16, 1, 300), np.float32), axis, Geometry.regular(4, 4, 25))
    io.write_segy("s.sgy", survey.seismic[:, 0], survey, axis)
    return tmp_path


def test_each_kind_is_told_by_content_without_heavy_imports(folder):
    code = (
        "import sys; from seisnet.cli import main; main(['info', *sys.argv[1:]]); "
        "print(sorted({'torch', 'scipy', 'hydra'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code, *FILES], capture_output=True, text=True)
    assert all(expected in done.stdout for _, expected in FILES.values()), done.stderr
    assert done.stdout.endswith("[]\n")


def test_keys_apply_and_one_refusal_hides_no_other_file(folder, capsys):
    (folder / "deep.txt").write_text("1 1 5000\n2 2 5100\n")
    keys = ["seismic=s.sgy", "horizons=[deep.txt,top.txt]", "logs.sonic=AC"]
    assert main(["info", "log.txt", *keys]) == 2
    out, error = capsys.readouterr()
    assert "top: 2 traces from 200 to 220 ms" in out
    assert "AC, in us/m" in out
    assert "deep.txt" in error
    assert "seismic runs from 0 to 1196 ms" in error
    assert main(["info", "log.txt", "logs.sonik=AC"]) == 2


def test_a_wells_list_and_its_tables(folder, capsys):
    (folder / "a.csv").write_text("MD (m),DT (us/m)\n500,500\n550,510\n600,490\n")
    (folder / "td.txt").write_text("MD (m),OWT (ms)\n100,50\n500,250\n600,300\n")
    (folder / "w.csv").write_text("name,las,trace,time_depth\nA,a.csv,3,td.txt\n")
    assert main(["info", "seismic=s.sgy", "w.csv", "td.txt"]) == 0
    out = capsys.readouterr().out
    assert all(text in out for text in ("wells list", "500 to 600 ms", "100.0 to 600.0 ms two-way"))
    (folder / "w.csv").write_text("name,las,trace,time_depth\nA,a.csv,99,td.txt\n")
    assert main(["info", "seismic=s.sgy", "w.csv"]) == 2
    assert "Refused" in capsys.readouterr().out
