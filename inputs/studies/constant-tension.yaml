# Bubbles of constant size and tension: soft ones stay in the core, stiff ones go to the wall.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.bubble.coating: null
  objects.bubble.oscillation: null
  objects.bubble.radius: 2 um
variants:
  soft: {objects.bubble.surface_tension: 2.5 uN/m}
  stiff: {objects.bubble.surface_tension: 50 uN/m}
seeds: [1, 2, 3, 4]
figure:
  panels: [radial, haematocrit]
  after: 1 s
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
