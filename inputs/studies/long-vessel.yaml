# A vessel twice as long, with 30 red cells: the periodic images do not cause the margination.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  domain.cell: [48 um, 26 um, 26 um]
  objects.vessel.triangles: 1260
  objects.rbc.count: 30
seeds: [1]
figure:
  panels: [radial, outlet]
  after: 1 s
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
