name: f3
