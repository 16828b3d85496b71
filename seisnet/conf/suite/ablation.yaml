# The default method, with one thing changed at a time.
name: ablation
seeds: [0, 1, 2]
cases:
  marmousi2_rough:
    keys: data=marmousi2_rough data.seed={seed}
    methods:
      <<: &everywhere
        as it is: train
        no teacher: train trainer.unlabelled=0 trainer.pseudo_wells=17
        no unlabelled traces: >-
          train trainer.unlabelled=0 trainer.pseudo_wells=17 trainer.level=false
          trainer.background_input=false trainer.holdout_folds=0
        no weighing: train trainer.holdout_folds=0
      no pretraining: train trainer.pretrained=false
      no carried logs: train trainer.background_input=false
      no levelling: train trainer.level=false
      no last step: train trainer.fit_seismic=false
  marmousi2_few_wells:
    keys: data=marmousi2_few_wells
    methods: *everywhere
  f3:
    keys: data=f3 validate=leave_one_out
    methods: *everywhere
  volve:
    keys: data=volve validate=leave_one_out
    methods: *everywhere
