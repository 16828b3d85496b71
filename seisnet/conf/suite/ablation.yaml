# The default method, shortened, with one thing changed at a time.
name: ablation
seeds: [0]
cases:
  marmousi2_mismatch:
    keys: data=marmousi2_mismatch experiment=quick
    methods: &parts
      as it is: train
      no levelling: train trainer.level=false
      no blend: train trainer.holdout_folds=0
      no levelling, no blend: train trainer.level=false trainer.holdout_folds=0
      no wavelet refinement: train trainer.refine_wavelet=false
      no neighbours: train model.neighbours=[]
      Adam for Muon: train trainer.optimizer=adam
      real wells and physics loss for pseudo-wells: train trainer.pseudo_wells=0 trainer.wells=10 trainer.unlabelled=6
      physics loss added: train trainer.unlabelled=4
  marmousi2:
    keys: data=marmousi2 experiment=quick
    methods: *parts
