"""Train under physics of your own: convolution, with the amplitude lost at each interface."""

import torch
from torch import Tensor, nn

import seisnet
from seisnet.physics import ForwardModel, convolve
from seisnet.training import register_forward


@register_forward("transmission")
class WithTransmission(nn.Module):
    """ln(impedance), (batch, 1, samples x upsample), to (batch, 1, samples) seismic."""

    def __init__(self, survey: seisnet.Survey) -> None:
        super().__init__()
        self.plain = ForwardModel.for_survey(survey)

    def forward(self, log_impedance: Tensor) -> Tensor:
        coefficients = self.plain.reflectivity(log_impedance)
        passed = 1 - coefficients**2  # down through an interface and up again
        arriving = coefficients * torch.cumprod(passed, -1) / passed
        return convolve(arriving, self.plain.wavelets)[..., :: self.plain.upsample]


if __name__ == "__main__":
    case = seisnet.load_case("synthetic", traces=100, samples=128)
    model = seisnet.train(case, "cnn", "transmission", max_steps=50)
    print(seisnet.score(seisnet.predict(model, case), case)["scores"])
