name: gru
hidden: 16
neighbourhood: 1  # 7 reads 7 x 7 traces, or 7 along a line
