# A wall on springs five times as stiff gives the same margination.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.vessel.spring: 3.125e7 N/m^3
seeds: [1]
figure:
  panels: [radial, outlet]
  after: 1 s
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
