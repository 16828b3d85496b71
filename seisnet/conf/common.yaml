# Keys that every command with a run folder shares. See docs/configuration.md.
out: null  # by default a new folder under runs/
overwrite: false
resume: false
seed: 0
device: auto
memory: 4GB
report: true
progress: true
plugins: []  # modules that register your own networks, losses, forward models and solvers
