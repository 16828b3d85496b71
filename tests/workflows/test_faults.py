"""Interruptions, full disks and clashes: nothing is lost, and a resumed run ends the same."""

import errno
from pathlib import Path

import pytest

from seisnet.cli import main
from seisnet.io import SegyWriter
from seisnet.runtime.run_folder import RunFolder

QUICK = ("solver=least_squares", "memory=1MB")


def contents(folder):
    files = [*folder.glob("[!.]*"), *folder.glob("wells/*")]
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in files if p.name != "wells"}


@pytest.fixture
def failing(monkeypatch):
    """Gives a function that makes the third write of traces raise, and returns the writes."""

    def arm(error):
        calls, write = [], SegyWriter.write

        def flaky(*arguments, **options):
            calls.append(1)
            if len(calls) == 3:
                raise error
            write(*arguments, **options)

        monkeypatch.setattr(SegyWriter, "write", flaky)
        return calls

    return arm


@pytest.mark.parametrize(
    ("error", "status"), [(OSError(errno.ENOSPC, "No space left"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_fault_keeps_the_earlier_result_and_the_finished_tiles(
    run, line, tmp_path, failing, capsys, error, status
):
    run("invert", tmp_path, *line, *QUICK)
    earlier, keys, writes = contents(tmp_path), (*line, *QUICK, "upsample=2"), failing(error)
    assert main(["invert", *keys, f"out={tmp_path}", "overwrite=true"]) == status
    assert "resume=true" in capsys.readouterr().err and contents(tmp_path) == earlier
    metrics = run("invert", tmp_path, *keys, "resume=true", "overwrite=true")
    assert len(writes) == metrics["tiles"] + 1
    assert contents(tmp_path)["impedance.sgy"] != earlier["impedance.sgy"]


def test_resume_refuses_changed_settings_and_inputs(
    small_case, write_case, tmp_path, failing, capsys
):
    seismic, wells = write_case(small_case(traces=200), tmp_path)
    keys = ["invert", f"seismic={seismic}", f"wells={wells}", *QUICK, f"out={tmp_path / 'out'}"]
    failing(KeyboardInterrupt())
    assert main(keys) == 130

    def refusal(*more):
        assert main([*keys, *more]) == 2
        return capsys.readouterr().err

    assert "interrupted run" in refusal()
    assert "upsample changed" in refusal("resume=true", "upsample=2")
    write_case(small_case(traces=200, snr_db=5), tmp_path)
    assert "seismic changed" in refusal("resume=true")
    write_case(small_case(traces=200, seed=1), tmp_path, "other.sgy")
    assert "well's logs" in refusal("resume=true")


def test_an_earlier_result_needs_overwrite_and_is_then_replaced_whole(run, line, tmp_path, capsys):
    run("invert", tmp_path, *line, "solver=fuzzy")
    (tmp_path / "notes.txt").write_text("mine")
    earlier, keys = contents(tmp_path), ["invert", *line, f"out={tmp_path}", "report=false"]
    assert main(keys) == main([*keys, "resume=true"]) == 2
    assert main([*keys, "solver=fuzzy", "resume=true"]) == 0
    assert main([*keys, f"background={tmp_path / 'impedance.sgy'}", "overwrite=true"]) == 2
    assert "is an input" in capsys.readouterr().err and contents(tmp_path) == earlier
    assert main([*keys, "overwrite=true"]) == 0
    assert [path.name for path in tmp_path.glob("*.sgy")] == ["impedance.sgy"]
    assert (tmp_path / "notes.txt").exists()


def test_two_runs_cannot_share_a_folder(line, tmp_path, capsys):
    with RunFolder(tmp_path).claim(False, False, ()):
        assert main(["invert", *line, f"out={tmp_path}", "overwrite=true"]) == 2
    assert "Another run" in capsys.readouterr().err


def test_an_interrupted_publication_is_completed(run, line, tmp_path, monkeypatch):
    replace = Path.replace

    def interrupted(source, target):
        if target == tmp_path / "wavelet.txt":
            raise KeyboardInterrupt
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupted)
        assert main(["invert", *line, f"out={tmp_path}", "report=false"]) == 130
    assert not (tmp_path / "metrics.json").exists()
    assert set(run("invert", tmp_path, *line, "resume=true")["files"]) < set(contents(tmp_path))


def test_divergence_exits_with_1_and_leaves_nothing(line, tmp_path, capsys):
    assert main(["train", *line, "trainer.learning_rate=1e4", f"out={tmp_path / 'out'}"]) == 1
    assert "diverged" in capsys.readouterr().err and not (tmp_path / "out").exists()
