name: tcn2d
channels: [10, 30, 60, 90, 120]
kernel: 9
dropout: 0.4
width: 7
