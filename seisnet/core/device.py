"""Choosing where tensors live."""

from typing import TYPE_CHECKING

from seisnet.core.errors import InputError

if TYPE_CHECKING:
    import torch


def resolve_device(name: "str | torch.device" = "auto") -> "torch.device":
    """`auto` is CUDA when there is one, else the CPU."""
    import torch  # reading files must not wait for torch

    if name == "auto":
        return torch.device("cuda" if torch.cuda.is_available() else "cpu")
    try:
        device = torch.device(name)
    except (RuntimeError, TypeError):
        raise InputError(f"device={name} is unknown. Use auto, cpu, cuda or cuda:N.") from None
    if device.type not in ("cpu", "cuda", "meta"):  # the meta device stands in for a GPU in tests
        raise InputError(
            f"device={name} is not supported, only the CPU and CUDA GPUs are. Use device=cpu."
        )
    if device.type == "cuda" and (device.index or 0) >= torch.cuda.device_count():
        raise InputError(f"device={name}: PyTorch finds no such GPU. Use device=cpu.")
    return device
