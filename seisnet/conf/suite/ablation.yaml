# The default method, shortened, with one thing changed at a time.
name: ablation
seeds: [0, 1, 2]
cases:
  marmousi2_rough:
    keys: data=marmousi2_rough data.seed={seed} experiment=quick
    methods:
      as it is: train
      no unlabelled traces: train trainer.unlabelled=0 trainer.pseudo_wells=17
      seismic loss for the teacher: train trainer.teacher_weight=0 trainer.seismic_weight=0.1
      no carried logs: train trainer.background_input=false
      no levelling: train trainer.level=false
      no weighing: train trainer.holdout_folds=0
      no last step: train trainer.fit_seismic=false
