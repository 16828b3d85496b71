"""`seisnet fetch`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from seisnet.core import InputError
from seisnet.datasets.common import data_root
from seisnet.datasets.fetch import DOWNLOADS, fetch
from seisnet.runtime.progress import show_progress
from seisnet.workflows.keys import split_arguments


def run(arguments: Sequence[str]) -> None:
    names, keys = split_arguments(arguments, ("out", "url", "overwrite"), "fetch")
    if len(names) != 1 or names[0] not in DOWNLOADS:
        raise InputError(f"Name the data set to fetch: {', '.join(DOWNLOADS)}.")
    download = DOWNLOADS[names[0]]
    download = replace(download, url=str(keys.get("url") or download.url))
    folder = Path(str(keys.get("out") or data_root())) / names[0]
    with show_progress("Fetching", "files") as progress:
        paths = fetch(download, folder, keys.get("overwrite") is True, progress)
    print("\n".join(map(str, paths)))
