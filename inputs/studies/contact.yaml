# Contact holds: the least gap stays positive among dense or viscous cells, with either wall.
case: ../vessel.yaml
set:
  time.end: 100 ms
  output.every: 0.5 ms
variants:
  38-cells,spring: {objects.rbc.count: 38}
  38-cells,rigid: {objects.rbc.count: 38, objects.vessel.spring: null, objects.vessel.rigid: true}
  viscous-cells,spring: {objects.rbc.viscosity_ratio: 5}
  viscous-cells,rigid:
    objects.rbc.viscosity_ratio: 5
    objects.vessel.spring: null
    objects.vessel.rigid: true
seeds: [1]
figure: {panels: [series, haematocrit], column: min_gap}
