# How SEG-Y is read. A null is detected. See docs/formats.md.
seismic: null
window: null  # [start, end] in ms
headers:
  inline: null
  crossline: null
  x: null
  y: null
  angle: null
  number_bytes: null
  coordinate_scalar: null
  interval: null
  start: null
  geometry: null
  domain: null
  format: null
  weighting: null
