# More red cells make a wider core, and the bubbles ring it. Each cell adds 1.1 % haematocrit.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
variants:
  0-cells: {objects.rbc: null}
  4-cells: {objects.rbc.count: 4}
  8-cells: {objects.rbc.count: 8}
  15-cells: {objects.rbc.count: 15}
  23-cells: {objects.rbc.count: 23}
  30-cells: {objects.rbc.count: 30}
seeds: [1, 2]
figure:
  panels: [swept, haematocrit]
  after: 1 s
  key: haematocrit
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
