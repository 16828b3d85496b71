name: lstm
hidden: 32
bidirectional: true
