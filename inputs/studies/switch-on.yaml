# Ultrasound is switched on in a developed flow, and the coated bubbles leave the core.
case: ../vessel.yaml
set:
  time.end: 2 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.bubble.oscillation.start: 0.5 s # the paper waits 4 s
seeds: [1, 2, 3, 4]
figure:
  panels: [radial, asphericity, outlet, haematocrit]
  after: 1.5 s
  window: 100 ms
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
