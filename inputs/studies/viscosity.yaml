# Not in the paper: developed flow at 16 and 45 % haematocrit, to set beside Pries' law. The measures
# are the means of relative_viscosity and discharge_haematocrit over the second half of each run.
case: ../vessel.yaml
set:
  time.end: 0.4 s
  output.every: 1 ms
  output.mesh_every: 10 ms
  objects.bubble: null
variants:
  paper-cells,45: {objects.rbc.count: 41, time.end: 0.3 s}
  red-cells,45: {objects.rbc: {preset: red-cell, count: 44, inside: vessel}, time.end: 0.3 s}
  paper-cells,16: {objects.rbc.count: 15}
  red-cells,16: {objects.rbc: {preset: red-cell, count: 16, inside: vessel}}
seeds: [1]
figure: {panels: [series, haematocrit], column: relative_viscosity, window: 10 ms}
