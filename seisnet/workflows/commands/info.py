"""`seisnet info`."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from seisnet import io
from seisnet.core import InputError
from seisnet.workflows.keys import split_arguments


def run(arguments: Sequence[str]) -> None:
    keys = [f"headers.{field.name}" for field in fields(io.Headers)]
    paths, values = split_arguments(arguments, keys, "info")
    if not paths:
        raise InputError("Give a SEG-Y, LAS or checkpoint file: seisnet info FILE.")
    headers = io.Headers(**{key.partition(".")[2]: value for key, value in values.items()})
    for path in paths:
        rows = _describe(Path(path), headers)
        print(path)
        for label, text in rows:
            print(f"  {label:<12} {text}")


def _describe(path: Path, headers: io.Headers) -> list[tuple[str, str]]:
    if not path.is_file():
        raise InputError(f"{path} is not a file. Check the path.")
    with path.open("rb") as file:
        start = file.read(3200)
    suffix = path.suffix.lower()
    if suffix in (".ckpt", ".pt") or start.startswith(b"PK\x03\x04"):
        return _describe_checkpoint(path)
    if suffix == ".las" or (suffix not in (".sgy", ".segy") and b"~V" in start.upper()):
        return io.describe_las(path)
    return io.describe_segy(path, headers)


def _describe_checkpoint(path: Path) -> list[tuple[str, str]]:
    from seisnet.training.inference.checkpoint import load_checkpoint, load_tensors

    model = load_checkpoint(path)
    axis, layout = model.scaling.axis, model.layout
    stacks = f"stacks at {list(model.angles)}°" if model.angles else "one stack"
    return [
        ("Format", f"seisnet checkpoint, format version {load_tensors(path)['version']}"),
        ("Model", f"{model.name} {model.options}"),
        ("Weights", str(sum(weight.size for weight in model.weights.values()))),
        ("Forward", model.forward),
        ("Target", ", ".join(model.target.curves)),
        ("Input", f"{stacks} of a {'cube' if layout.cube else 'line'}"),
        (
            "Samples",
            f"{axis.interval * 1e3:g} ms, from {axis.start * 1e3:g} to {axis.end * 1e3:g} ms",
        ),
        ("Upsample", str(layout.upsample)),
        ("Seismic RMS", ", ".join(f"{rms:.4g}" for rms in model.scaling.rms)),
        *(("Note", note) for note in model.notes),
    ]
