# Bubbles of half the radius marginate too.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.bubble.coating.soft_radius: 1 um
  objects.bubble.oscillation.min_radius: 0.85 um
seeds: [1]
figure:
  panels: [radial, asphericity]
  after: 1 s
  window: 50 ms
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
