# A softer soft state (0.1 κ_S) or a stiffer stiff state (25 κ_S) changes little.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
variants:
  softer: {objects.bubble.coating.soft_tension: 0.5 uN/m}
  stiffer: {objects.bubble.coating.stiff_tension: 125 uN/m}
seeds: [1]
figure:
  panels: [radial, asphericity]
  after: 1 s
  window: 50 ms
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
