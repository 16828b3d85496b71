name: default
widths: [24, 32, 48, 64]
neighbours: [1, 2, 4]
memory: 16
