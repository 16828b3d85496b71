name: sleipner
