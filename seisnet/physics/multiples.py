"""The whole response of a stack of layers, which convolution only approximates."""

import torch

from seisnet.core import Array


def layer_response(coefficients: Array, delay: Array) -> Array:
    """The normal-incidence response, with internal multiples and the loss in transmission.

    It is R = (r + R' z) / (1 + r R' z), from the base upward.

    Args:
        coefficients: (traces, layers) r, one sample apart.
        delay: (frequencies,) z, what one sample of two-way travel does to each frequency.

    Returns:
        (traces, frequencies) complex R, with time zero at the first coefficient.
    """
    z = torch.tensor(delay, dtype=torch.complex64)
    responses = []
    for block in torch.tensor(coefficients, dtype=torch.float32).split(96):
        # As the ratio of an upgoing to a downgoing wave, it takes no division until the end.
        up = torch.zeros(len(block), len(z), dtype=z.dtype)
        down, spare = torch.ones_like(up), torch.empty_like(up)
        above, below, delayed = map(torch.view_as_real, (up, down, spare))
        for r in block.T.flip(0)[..., None, None]:
            torch.mul(up, z, out=spare)
            torch.addcmul(delayed, r, below, out=above)
            below.addcmul_(r, delayed)
        responses.append(up / down)
    return torch.cat(responses).numpy()
