# Field data, and synthetic data that our forward model did not make. About 90 minutes of one core.
# A method whose keys hold {seed} runs once for each seed, as every network does.
name: realistic
seeds: [0, 1, 2]
cases:
  f3:
    keys: data=f3 validate=leave_one_out
    methods: &every_method
      default: train
      coloured: invert solver=coloured
      least_squares: invert solver=least_squares
      tv: invert solver=tv
      sparse_spike: invert solver=sparse_spike
      structural: invert solver=structural
      bayesian: invert solver=bayesian
      joint: invert solver=joint
      fuzzy: invert solver=fuzzy
  volve:
    keys: data=volve validate=leave_one_out
    methods: *every_method
  volve with Top Hugin:
    keys: data=volve data.top_hugin=true validate=leave_one_out
    methods:
      tv: invert solver=tv
  poseidon:
    keys: data=poseidon
    methods:
      default: train seed=0
      least_squares: invert solver=least_squares
      tv: invert solver=tv
      structural: invert solver=structural
      bayesian: invert solver=bayesian
  marmousi2_rough:
    keys: data=marmousi2_rough data.seed={seed}
    methods: *every_method
studies:
  - sparse_wells.rough_with_fewer_wells
  - bad_wells.rough_with_a_bad_well
