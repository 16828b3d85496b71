name: gru_cnn
hidden: 8
layers: 3
dilations: [1, 3, 6]
