"""The help texts. They import nothing, so that they appear at once."""

_SURVEY_KEYS = """\
  seismic=FILE          SEG-Y, or [near.sgy,far.sgy] with angles=[10,30]
  wells=FILE            CSV of name, las, position, and perhaps time_depth, track, tops, kb, role
  data=NAME             a named case instead of files: synthetic (default), marmousi2, hess, f3, ...
  wavelet=auto          or ricker:25, ormsby:5-10-60-80, or a file of time (ms) and amplitude
  window=[START,END]    in ms
  headers.inline=BYTE   and the other headers., logs. and tie. keys"""
_METHOD_KEYS = """\
  target=impedance      or elastic_impedance, elastic, density, or any curve's mnemonic
  background=auto       or a SEG-Y of impedance, or a constant; horizons=FILE guides auto
  velocity=FILE         a SEG-Y of processing velocities, which also guides it
  upsample=1            output samples for each seismic sample
  validate=leave_one_out   score each well with that well left out
  write=[NAME,...]      also background, residual, synthetic, relative, p10, p90, geological_time"""
_RUN_KEYS = """\
  out=DIR               by default a new folder under runs/
  overwrite=true        replace an earlier result, once the new one is complete
  resume=true           continue an interrupted run
  memory=4GB  device=auto  seed=0"""
_OWN_KEYS = """\
  plugins=[MODULE,...]  import these first; they register your networks, losses and solvers
  --config-dir DIR      your own experiment/, model/ and other groups, beside ours"""

COMMANDS = {
    "train": (
        "Train a network and invert the survey",
        """\
  seisnet train
  seisnet train seismic=line.sgy wells=wells.csv out=runs/line
  seisnet train data=marmousi2 model=gru_cnn forward=learned
  seisnet train --multirun seed=0,1,2 hydra/launcher=joblib out=runs/seeds""",
        f"""{_SURVEY_KEYS}
{_METHOD_KEYS}
  model=default         or gru_cnn, gru, cnn, lstm, tcn1d, tcn2d
  forward=auto          or convolution, zoeppritz, aki_richards, learned, none
  experiment=NAME       a named combination, such as quick
  trainer.max_steps=N   and the other trainer. keys
  losses.NAME.weight=X  add a registered loss; or give losses.NAME._target_=module.Class
  callbacks.NAME._target_=module.Class   a Lightning callback, and beside it its arguments
  logger=tensorboard    or csv, none, or logger._target_=module.Class
  lightning.KEY=VALUE   an argument of Lightning's Trainer
{_RUN_KEYS}
{_OWN_KEYS}""",
    ),
    "predict": (
        "Apply a checkpoint to any SEG-Y",
        "  seisnet predict checkpoint=runs/line/model.ckpt seismic=cube.sgy out=runs/cube",
        f"""\
  checkpoint=FILE       the model.ckpt of a training run
  seismic=FILE          SEG-Y, or the list of angle stacks
  window=[START,END]    in ms; by default the time range of training
  amplitude_scale=X     brings amplitudes to those of training; by default from the data
  write=[NAME,...]      also background, residual, synthetic, relative, p10, p90, geological_time
{_RUN_KEYS}
  plugins=[MODULE,...]  import these first, if the checkpoint's network is your own""",
    ),
    "invert": (
        "Classical inversion",
        """\
  seisnet invert solver=tv seismic=line.sgy wells=wells.csv out=runs/tv
  seisnet invert solver=joint data=faulted
  seisnet invert solver=tvflow seismic=[base.sgy,monitor.sgy] background=model.sgy
  seisnet invert solver=segment seismic=runs/line/impedance.sgy solver.classes=[4000,5500]""",
        f"""{_SURVEY_KEYS}
{_METHOD_KEYS}
  solver=tv             or coloured, least_squares, sparse_spike, structural,
                        bayesian, joint, segment, fuzzy, tvflow
  solver.tv_weight=X    and the solver's other settings
{_RUN_KEYS}
{_OWN_KEYS}""",
    ),
    "tie": (
        "Well ties and the wavelet",
        """\
  seisnet tie seismic=line.sgy wells=wells.csv out=runs/tie
  seisnet tie seismic=line.sgy wells=wells.csv tie.max_shift=20 tie.window=[600,1200]""",
        f"{_SURVEY_KEYS}\n  out=DIR  overwrite=true",
    ),
    "label": (
        "Structure labelling and retrieval by texture",
        """\
  seisnet label seismic=section.sgy exemplars=exemplars.csv out=runs/labels
  seisnet label seismic=section.sgy query.trace=580 query.time=1130 out=runs/similar""",
        f"""\
  seismic=FILE          the SEG-Y to label or search
  exemplars=FILE        CSV of class, trace (or inline and crossline), time, and optionally seismic
  query.trace=N query.time=MS   find the patches most like this one instead
  label.features=curvelet       and the other label. keys
{_RUN_KEYS}""",
    ),
    "benchmark": (
        "Methods side by side",
        """\
  seisnet benchmark suite=quick out=runs/quick
  seisnet benchmark suite=field seismic=line.sgy wells=wells.csv out=runs/field""",
        f"""\
  suite=quick           or field, realistic, papers, ablation, speed, scale
  only=[WORD,...]       just the runs and studies whose names hold one of these words
  seeds=[0,1,2]         in place of the suite's own
  jobs=1                runs at a time; timings are best with 1
{_RUN_KEYS}
{_OWN_KEYS}""",
    ),
    "map": (
        "The mean of a volume along horizons, or between two, as tables",
        """\
  seisnet map runs/cube horizons=horizons.csv window=[-10,20]
  seisnet map runs/cube between=[Top,Base] volume=[p10,p90]""",
        """\
  horizons=FILE         by default those that the run was given, or else its own horizons.csv
  along=[NAME,...]      by default every horizon
  between=[TOP,BASE]    the window from one horizon to another
  window=[START,END]    ms added to the window's ends; [-10,10] along one horizon
  volume=[NAME,...]     by default the estimated property; or give a SEG-Y in place of the run
  out=DIR               by default maps/ in the run's folder
  overwrite=true        replace tables of the same names""",
    ),
    "view": (
        "Browse and compare results in a web browser",
        "  seisnet view runs/line\n  seisnet view runs/network runs/tv",
        """\
  seismic=FILE          where the input is now, if it has moved; or the list of stacks
  port=0                on 127.0.0.1; by default any free one
  browser=true          false only prints the address""",
    ),
    "info": (
        "What any input file or checkpoint holds, and how it will be read",
        """\
  seisnet info cube.sgy headers.inline=221
  seisnet info well.las checkshots.txt top.dat wavelet.wlt
  seisnet info seismic=cube.sgy wells=wells.csv horizons=[top.dat,base.dat]""",
        """\
  seismic=FILE          the survey to check wells and horizons against
  wells=FILE  horizons=FILE  wavelet=FILE   say what a file is; else its content tells
  headers.KEY=VALUE     and the logs., picks. and crs keys, as for the other commands""",
    ),
    "fetch": (
        "Download a public data set",
        "  seisnet fetch marmousi2",
        """\
  out=DIR               the data folder; by default $SEISNET_DATA, else data/
  url=ADDRESS           a mirror
  overwrite=true        download again""",
    ),
}


def overview() -> str:
    commands = "\n".join(f"  {name:<10} {parts[0]}" for name, parts in COMMANDS.items())
    return f"""\
Examples:
  seisnet train                                    the built-in synthetic survey
  seisnet train seismic=line.sgy wells=wells.csv   your own

seisnet turns seismic data and a few wells into rock properties.
Usage: seisnet COMMAND [key=value ...]

{commands}

`seisnet COMMAND --help` shows its keys."""


def usage(command: str) -> str:
    summary, examples, keys = COMMANDS[command]
    fixed = command in ("map", "view", "info", "fetch")
    more = "" if fixed else "\n\n--cfg prints every key with its value."
    return f"Examples:\n{examples}\n\n{summary}.\n\nKeys:\n{keys}{more}"
