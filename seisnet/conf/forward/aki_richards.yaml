name: aki_richards
