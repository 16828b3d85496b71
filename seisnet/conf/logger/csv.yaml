# Curves in out/metrics.csv.
kind: csv
