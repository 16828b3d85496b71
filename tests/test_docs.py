"""Runs the `sh` and `python` blocks of the manual, on small stand-ins for a user's files."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import seisnet
from seisnet.cli import main
from seisnet.io import write_segy

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHORTENED = {
    "train": ["trainer.max_steps=3", "trainer.devices=1", "report=false"],
    "benchmark": ["--cfg"],  # the suites have tests of their own
    "info": [],
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.fixture
def user_files(page, tmp_path, monkeypatch, small_case, write_case):
    monkeypatch.chdir(tmp_path)
    traces = 600 if page.name == "labelling.md" else 120  # that page names trace 580
    case = small_case(traces=traces, samples=96, wells=3, angles=(10, 30))
    survey = case.survey
    write_case(case, tmp_path)
    for name in ("seismic", "cube", "near", "far", "base", "monitor"):
        write_segy(f"{name}.sgy", survey.seismic[:, int(name == "far")], survey, survey.axis)
    Path("logs").mkdir()
    shutil.copy("W1.las", "logs/19-SR.las")
    Path("exemplars.csv").write_text("class,trace,time\nother,100,900\nsalt,400,1100\n")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda page: page.name)
def test_the_commands_run(page, user_files):
    for line in "".join(blocks(page, "sh")).splitlines():
        words = shlex.split(line, comments=True)
        command, *keys = words[words.index("seisnet") + 1 :]
        if any(key.startswith("experiment=dissertation") for key in keys):
            keys.append("data=synthetic")
        if command == "train" and not any(key.startswith("seismic=") for key in keys):
            keys += ["data.traces=60", "data.samples=96"]
        keys = [key for key in keys if not key.startswith("hydra")]
        assert main([command, *keys, *SHORTENED.get(command, ["report=false"])]) == 0, line


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_runs(page, user_files, monkeypatch):
    train, names = seisnet.train, {}
    monkeypatch.setattr(
        seisnet, "train", lambda *a, **k: train(*a, max_steps=3, **k), raising=False
    )
    exec("".join(blocks(page, "python")), names)
    if "Linear" in names:
        assert seisnet.train(seisnet.load("line.sgy", "wells.csv"), "linear").name == "linear"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert heading in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
