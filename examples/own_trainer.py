"""Run seisnet's module and data under your own Lightning Trainer, validating on a well."""

import pytorch_lightning as pl
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint
from pytorch_lightning.loggers import CSVLogger

import seisnet
from seisnet.training import InversionData, InversionModule

if __name__ == "__main__":
    case = seisnet.load_case("synthetic", traces=100, samples=128)
    data = InversionData(case, "cnn", hold_out=[case.survey.wells[1].name])
    best = ModelCheckpoint("checkpoints", monitor="val_loss")
    trainer = pl.Trainer(
        max_steps=50,
        callbacks=[best, EarlyStopping("val_loss")],
        logger=CSVLogger("logs"),
        log_every_n_steps=10,
    )
    trainer.fit(InversionModule(data), data)

    model = seisnet.load_checkpoint(best.best_model_path)  # Lightning's file is also seisnet's
    print(seisnet.score(seisnet.predict(model, case), case)["scores"])
