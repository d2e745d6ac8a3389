# Ultrasound of 1 and of 10 kHz: the same margination, with about half the asphericity.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
vary:
  objects.bubble.oscillation.frequency: [1 kHz, 10 kHz]
seeds: [1]
figure:
  panels: [radial, asphericity]
  after: 1 s
  window: 50 ms
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
