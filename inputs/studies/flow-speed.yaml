# Margination holds at every flow speed; faster flow keeps the bubbles a little further in.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
vary:
  flow.centerline: [2.4 mm/s, 4.7 mm/s, 7 mm/s, 9.4 mm/s]
seeds: [1, 2]
figure:
  panels: [swept, radial]
  after: 1 s
  label: centreline speed
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
