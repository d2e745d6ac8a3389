# Bubbles of constant tension that oscillate: the change of volume alone moves nothing sideways.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.bubble.coating: null
  objects.bubble.oscillation: {frequency: 1 kHz, min_radius: 1.7 um, max_radius: 2.075 um}
variants:
  soft: {objects.bubble.surface_tension: 2.5 uN/m}
  stiff: {objects.bubble.surface_tension: 50 uN/m}
seeds: [1]
figure:
  panels: [radial, haematocrit]
  after: 1 s
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
