"""Checkpoints: plain values and tensors under a format version. Loading one runs no code.

One is a `torch.save` of {"format": "seisnet", "version": N, "model": ...}, where the model is
`TrainedModel` with each dataclass as a dictionary of its fields. A change to those fields, or to a
network's weights, needs a new version and a step in `_MIGRATIONS`.
"""

import dataclasses
import io
import types
import typing
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import torch

from seisnet.core import InputError, Note
from seisnet.io.safe import atomic_path
from seisnet.nets import build_network, networks
from seisnet.training.inference.trained_model import TrainedModel

FORMAT_VERSION = 5
MAX_CHECKPOINT_BYTES = 2**30
_MAX_MODULES = 64  # no option that counts layers or blocks comes near this


def _from_format_1(model: dict[str, Any]) -> dict[str, Any]:
    """Notes gain a level and a topic, and the default network names the sizes that were fixed."""
    levels = {True: "warning", False: "info"}
    notes = [
        {"text": text, "level": levels["falls back" in text], "topic": "training"}
        for text in model["notes"]
    ]
    sizes = {"stride": 1, "kernel": 5} if model["name"] == "default" else {}
    return model | {"notes": notes, "options": model["options"] | sizes}


def _from_format_2(model: dict[str, Any]) -> dict[str, Any]:
    """The default network read the seismic itself."""
    plain = {"linear_input": False} if model["name"] == "default" else {}
    return model | {"options": model["options"] | plain}


_MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {
    1: _from_format_1,
    2: _from_format_2,
    3: dict,  # the anchor gained `beyond`, which may be absent
    4: dict,  # and `widest`, likewise
}
"""For each past version, the step that turns its stored model into the next version's."""


def checkpoint_content(model: TrainedModel) -> dict[str, Any]:
    noted = dataclasses.replace(model, notes=tuple(map(Note.of, model.notes)))
    return {"format": "seisnet", "version": FORMAT_VERSION, "model": _to_plain(noted)}


def save_checkpoint(path: str | Path, model: TrainedModel) -> None:
    """Write a model to one file, atomically.

    Args:
        path: usually NAME.ckpt. An existing file is replaced.
        model: from `seisnet.train` or `InversionModule.trained_model`.
    """
    save_tensors(Path(path), checkpoint_content(model))


def load_checkpoint(path: str | Path) -> TrainedModel:
    """Read a checkpoint of this or any earlier release. Nothing that the file names is imported.

    Args:
        path: a run's model.ckpt, or a file that Lightning saved of an `InversionModule`.

    Returns:
        The model, for `seisnet.predict`. Its network must be registered.

    Example:
        ```python
        result = seisnet.predict(seisnet.load_checkpoint("runs/line/model.ckpt"), case)
        ```
    """
    content = load_tensors(Path(path))
    if not isinstance(content, dict) or content.get("format") != "seisnet":
        raise InputError(f"{path} is not a seisnet checkpoint. Give the model.ckpt of a run.")
    version = content.get("version")
    if not isinstance(version, int) or not 1 <= version <= FORMAT_VERSION:
        raise InputError(
            f"{path} has checkpoint format {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade seisnet."
        )
    try:
        stored = content["model"]
        for past in range(version, FORMAT_VERSION):
            stored = _MIGRATIONS[past](stored)
        model: TrainedModel = _from_plain(TrainedModel, stored)
        registered = model.name in networks()
        if registered:
            _check(model)
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, RuntimeError) as error:
        raise InputError(f"{path} is damaged ({error}). Copy it again, or train again.") from None
    if not registered:
        raise InputError(
            f"{path} holds the network {model.name!r}, which is unknown here. Name the module that "
            "registers it with plugins=[module], or import that module first."
        )
    return model


def save_tensors(path: Path, content: Any) -> None:
    # Through memory, so that a full disk is an OSError and not one of torch's RuntimeErrors.
    buffer = io.BytesIO()
    torch.save(content, buffer)
    with atomic_path(path) as temporary:
        temporary.write_bytes(buffer.getbuffer())


def load_tensors(path: Path) -> Any:
    """Plain values and CPU tensors, or an InputError."""
    if not path.is_file():
        raise InputError(f"{path} is not a file. Give the model.ckpt of a run.")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_CHECKPOINT_BYTES:
                raise InputError(f"{path} unpacks to more than a checkpoint's limit of 1 GB.")
            if archive.testzip():
                raise zipfile.BadZipFile
        return torch.load(path, map_location="cpu", weights_only=True)
    except InputError:
        raise
    except Exception:  # torch raises many kinds, with advice to load the file unsafely
        raise InputError(
            f"{path} is damaged, is not a checkpoint, or holds more than plain values and tensors. "
            "Nothing in it was run. Give the model.ckpt of a run."
        ) from None


def _to_plain(value: Any) -> Any:
    if isinstance(value, Note):
        return value.record()
    if dataclasses.is_dataclass(value):
        return _to_plain(vars(value))
    if isinstance(value, dict):
        return {key: _to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_to_plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return torch.from_numpy(value.copy())
    return value.item() if isinstance(value, np.generic) else value


def _from_plain(kind: Any, value: Any) -> Any:
    """Build the annotated `kind`. Only annotations choose classes; the file never does."""
    origin, arguments = typing.get_origin(kind) or kind, typing.get_args(kind)
    if origin is types.UnionType:
        return None if value is None else _from_plain(arguments[0], value)
    if dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        return origin(**{name: _from_plain(hints[name], item) for name, item in value.items()})
    if kind is Note:
        return Note(**_from_plain(dict[str, str | None], value))
    if origin is dict:
        return {str(key): _from_plain(arguments[1], item) for key, item in value.items()}
    if origin in (tuple, list):
        return origin(_from_plain(arguments[0], item) for item in value)
    if origin is np.ndarray:
        # A view can claim far more elements than the file holds.
        if not (value.is_contiguous() and value.isfinite().all()):
            raise ValueError("an array is not finite or not whole")
        return value.numpy()
    if kind is not Any and not isinstance(value, (int, float) if kind is float else kind):
        raise TypeError(f"a {type(value).__name__} stands where a {kind.__name__} belongs")
    return value


def _check(model: TrainedModel) -> None:
    """Refuse sizes that disagree, before anything of those sizes is allocated."""
    lengths = [len(value) for value in model.options.values() if isinstance(value, list)]
    if max([*lengths, model.options.get("layers", 0), model.layout.upsample]) > _MAX_MODULES:
        raise ValueError("its network is past the size limit")
    with torch.device("meta"):
        expected = build_network(model.name, model.layout, **model.options).state_dict()
    scaling, layout, footprint, anchor = model.scaling, model.layout, model.footprint, model.anchor
    nodes, samples = len(footprint.signature), scaling.axis.count
    every = anchor is None or anchor.foreign is not None
    curves = layout.outputs if every else len(model.target.curves)
    shapes = [(model.weights[name], tuple(weight.shape)) for name, weight in expected.items()]
    shapes += [
        (scaling.rms, (layout.channels,)),
        (scaling.spread, (len(scaling.curves),)),
        (scaling.trend, (layout.outputs, samples * layout.upsample)),
        (footprint.signature, (nodes, layout.channels, len(footprint.times))),
        *((places, (nodes, 2)) for places in footprint.places.values()),
    ]
    optional = [(model.carried_logs, (nodes, curves, samples)), (model.lags, (nodes, samples))]
    optional += [(anchor.foreign if anchor else None, (curves,))]
    optional += [(anchor.widest if anchor else None, (curves,))]
    optional += [(anchor.widening if anchor else None, (nodes, 1, samples))]
    optional += [(anchor.beyond if anchor else None, (nodes, curves, samples))]
    shapes += [(array, shape) for array, shape in optional if array is not None]
    if fit := model.data_fit:
        terms, lags = len(fit.envelopes), (fit.wavelets.shape[-1] | 1, fit.filters.shape[-1] | 1)
        shapes += [(fit.wavelets, (layout.channels, terms, lags[0]))]
        shapes += [(fit.envelopes, (terms, samples * layout.upsample))]
        shapes += [(fit.filters, (curves, layout.channels, lags[1]))]
        if not (0 < fit.drivers <= curves and 0 < fit.frequency * scaling.axis.interval < 1):
            raise ValueError("its parts do not fit together")
    if anchor:
        shapes += [
            (anchor.correction, (nodes, curves, samples)),
            (anchor.background, (nodes if anchor.blend else 0, curves, samples)),
            (anchor.remoteness, (nodes,)),
            (anchor.unlogged, (curves, samples)),
            (anchor.scatter, (curves,)),
        ]
        if blend := anchor.blend:
            shapes += [(blend.weights, (2, curves, len(blend.frequencies), blend.knots.count))]
            shapes += [
                (blend.error_scale, (curves, blend.knots.count)),
                (blend.error_floor, (curves,)),
            ]
    if (
        any(array.shape != shape for array, shape in shapes)
        or len(model.weights) != len(expected)
        or (scaling.upsample, len(scaling.curves)) != (layout.upsample, layout.outputs)
        or layout.context != 2 * scaling.trended + curves * (model.carried_logs is not None)
        or not set(model.target.curves) <= set(scaling.curves)
        or scaling.rms.min() <= 0
    ):
        raise ValueError("its parts do not fit together")
