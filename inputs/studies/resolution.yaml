# Not in the paper: a run of switch-on.yaml with a finer wall, and with a shorter repulsion.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.bubble.oscillation.start: 0.5 s
variants:
  short-repulsion: {repulsion.range: 0.25 um}
  fine-wall: {objects.vessel.triangles: 2520}
seeds: [2]
figure:
  panels: [radial, haematocrit]
  after: 1 s
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
