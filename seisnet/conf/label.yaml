defaults:
  - common
  - segy
  - _self_
  - data: null

exemplars: null
# See docs/labelling.md.
label:
  features: curvelet
  patch_traces: 64
  patch_time: 128.0  # ms
  retrieved: 30
  use_amplitude: true
query:
  trace: null  # counted from 1
  time: null  # ms
  seismic: null  # the file that the query lies in, if not the one searched
  count: 23
