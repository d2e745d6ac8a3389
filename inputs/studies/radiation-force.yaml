# The primary radiation force at 1 kHz, about 1 fN across the vessel, is too weak to matter.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.bubble.force: [0, 1e-15 N, 0]
seeds: [1]
figure:
  panels: [radial, outlet]
  after: 1 s
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
