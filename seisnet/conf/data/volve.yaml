name: volve
top_hugin: false  # give the Top Hugin horizon
