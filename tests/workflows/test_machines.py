"""What goes wrong on users' machines, Windows above all, each by its cause."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import seisnet.io.safe
from seisnet.cli import main
from seisnet.core import InputError
from seisnet.io import write_csv

QUICK = ("solver=least_squares", "report=false")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def test_a_console_that_cannot_encode_a_name_escapes_it(line, tmp_path, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    assert main(["invert", *line, *QUICK, f"out={tmp_path / 'Łódź'}"]) == 0
    assert b"\\u0141\xf3d\\u017a" in console.buffer.getvalue()
    assert (tmp_path / "Łódź" / "impedance.sgy").exists()


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL, errno.ENOSPC])
def test_a_failure_to_print_costs_no_result(line, tmp_path, monkeypatch, number):
    class Broken(io.StringIO):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(sys, "stdout", Broken())
    monkeypatch.setattr(sys, "stderr", Broken())
    assert main(["invert", *line, *QUICK, f"out={tmp_path}"]) == 0
    assert (tmp_path / "metrics.json").exists()
    assert main(["--help"]) == (number == errno.ENOSPC)


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "seisnet", "--help"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.fixture
def held(monkeypatch):
    """Files that, as on Windows, cannot be renamed, replaced or removed while they are open."""
    files = set()

    def guarded(action):
        def attempt(*paths, **options):
            if files & set(paths):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return action(*paths, **options)

        return attempt

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    monkeypatch.setattr(seisnet.io.safe, "_RETRY_SECONDS", (0,))
    return files


def test_a_result_that_is_held_open_stays_whole(line, tmp_path, held, monkeypatch, capsys):
    keys = ["invert", *line, *QUICK, f"out={tmp_path}", "overwrite=true"]
    assert main(keys) == 0
    earlier, keys = contents(tmp_path), [*keys, "upsample=2"]
    held.add(tmp_path / "wavelet.txt")
    assert main(keys) == 2  # before any work
    assert "wavelet.txt cannot be replaced: it is open in" in capsys.readouterr().err
    held.clear()
    write = seisnet.io.write_segy

    def opened_meanwhile(*arguments, **options):
        held.add(tmp_path / "wavelet.txt")
        write(*arguments, **options)

    monkeypatch.setattr(seisnet.io, "write_segy", opened_meanwhile)
    assert main(keys) == 2
    assert "new result is kept" in capsys.readouterr().err and contents(tmp_path) == earlier
    held.clear()
    assert main([*keys, "resume=true"]) == 0 and not held  # nothing was computed again
    assert len(contents(tmp_path)["impedance.sgy"]) > len(earlier["impedance.sgy"])


def test_a_single_file_that_is_held_open_stays_whole(tmp_path, held):
    write_csv(tmp_path / "a.csv", ["old"], [])
    held.add(tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"a.csv.*open in another program"):
        write_csv(tmp_path / "a.csv", ["new"], [])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old\n"]


def test_a_curve_may_have_the_name_of_a_windows_device(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert [*map(seisnet.io.safe.volume_file, ("con", "cond"))] == ["con_.sgy", "cond.sgy"]


@pytest.mark.parametrize("device", ["mps", "xpu", "xpu:1", "meta", "gpu", "0"])
def test_other_devices_are_refused_at_once(line, tmp_path, capsys, device):
    assert main(["train", *line, f"device={device}", f"out={tmp_path / 'out'}"]) == 2
    assert f"device={device}" in capsys.readouterr().err and not (tmp_path / "out").exists()


@pytest.mark.parametrize("memory", ["1MB", "4GB"])
def test_overrides_hold_and_results_say_what_they_are(run, line, tmp_path, memory):
    content = bytearray(Path(line[0].partition("=")[2]).read_bytes())
    content[:3200], content[3216:3218] = b"DOMAIN: DEPTH".ljust(3200), b"\0\1"
    content[3224:3226] = b"\0\1"
    (tmp_path / "a.sgy").write_bytes(content)
    interval = seisnet.io.read_seismic(line[0].partition("=")[2]).axis.interval * 1e3
    keys = ("headers.domain=time", f"headers.interval={interval}", "headers.format=5")
    common = (line[1], QUICK[0], f"memory={memory}", "upsample=2", "window=[840,1160]")
    metrics = run("invert", tmp_path / "told", f"seismic={tmp_path / 'a.sgy'}", *keys, *common)
    run("invert", tmp_path / "clean", line[0], *common)
    told, clean = (contents(tmp_path / name)["impedance.sgy"] for name in ("told", "clean"))
    assert told[3200:] == clean[3200:] and ("tiles" in metrics) == (memory == "1MB")
    assert all(w in told[:3200] for w in (b"acoustic impedance", b"least_squares", b"840 TO"))
