"""`python -m seisnet.training.pretraining` makes the pretrained weights anew."""

from seisnet.training.pretraining.pretrain import draw_examples, pretrain, save_weights
from seisnet.training.pretraining.start import WEIGHTS

if __name__ == "__main__":
    save_weights(WEIGHTS, pretrain(draw_examples()))
