defaults:
  - common
  - segy
  - _self_
  - data: null

exemplars: null
# See docs/labelling.md.
label:
  features: null
  patch_traces: null
  patch_time: null
  retrieved: null
  use_amplitude: null
query:
  trace: null  # counted from 1
  time: null  # ms
  seismic: null  # the file that the query lies in, if not the one searched
  count: 23
