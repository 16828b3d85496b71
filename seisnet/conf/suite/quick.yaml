# Built-in data. A method is a command line; `seed=` in it means one run, not one for each seed.
name: quick
seeds: [0]
cases:
  synthetic:
    keys: data=synthetic
    methods:
      default: train trainer.max_steps=400
      gru_cnn: train model=gru_cnn trainer.max_steps=300
      least_squares: invert solver=least_squares
      tv: invert solver=tv
      joint: invert solver=joint
      fuzzy: invert solver=fuzzy
