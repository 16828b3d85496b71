import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
FULL_SIZE = r'load_case\("synthetic"(?!, traces)'


@pytest.mark.launcher
def test_the_notebooks_are_stored_clean_and_run(tmp_path, monkeypatch):
    """In one kernel, since starting it and importing torch take longer than the cells."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    joined, last_cells = nbformat.read(NOTEBOOKS[0], as_version=4), []
    joined.cells = []
    for path in NOTEBOOKS:
        cells = nbformat.read(path, as_version=4).cells
        assert not any(cell.get("outputs") for cell in cells), path.name
        for cell in cells:
            cell.source = cell.source.replace("max_steps=200", "max_steps=6")
            cell.source = re.sub(FULL_SIZE, r"\g<0>, traces=100, samples=128", cell.source)
            cell.id = f"{path.stem}-{cell.id}"
        joined.cells += [*cells, nbformat.v4.new_code_cell("%reset -f")]
        last_cells.append(cells[-1])
    NotebookClient(joined, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(cell.outputs for cell in last_cells)
