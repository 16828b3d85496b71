"""Rock properties from seismic data and a few wells.

The public interface is what `__all__` lists, here and in each subpackage.
"""

import importlib
from typing import TYPE_CHECKING, Any

from seisnet._version import __version__ as __version__

if TYPE_CHECKING:
    from seisnet.api import (
        from_arrays,
        invert,
        invert_to_files,
        leave_one_out,
        load,
        predict,
        predict_to_files,
        save,
        train,
        write_maps,
    )
    from seisnet.core import Case, InputError, Result, Survey
    from seisnet.datasets import load_case
    from seisnet.evaluation import score
    from seisnet.training import load_checkpoint, save_checkpoint
    from seisnet.wells import prepare

__all__ = [
    "Case",
    "InputError",
    "Result",
    "Survey",
    "from_arrays",
    "invert",
    "invert_to_files",
    "leave_one_out",
    "load",
    "load_case",
    "load_checkpoint",
    "predict",
    "predict_to_files",
    "prepare",
    "save",
    "save_checkpoint",
    "score",
    "train",
    "write_maps",
]
_HOMES = {
    **dict.fromkeys(("Case", "InputError", "Result", "Survey"), "core"),
    **dict.fromkeys(("load_checkpoint", "save_checkpoint"), "training"),
    "load_case": "datasets",
    "prepare": "wells",
    "score": "evaluation",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `seisnet --help` does not wait for torch.
    if name in __all__:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
