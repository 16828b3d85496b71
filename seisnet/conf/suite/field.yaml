# Your own seismic= and wells=, scored by leaving each well out in turn.
name: field
seeds: [0]
cases:
  field:
    keys: validate=leave_one_out
    methods:
      coloured: invert solver=coloured
      least_squares: invert solver=least_squares
      tv: invert solver=tv
      sparse_spike: invert solver=sparse_spike
      structural: invert solver=structural
      bayesian: invert solver=bayesian
      default: train
      gru_cnn: train model=gru_cnn
