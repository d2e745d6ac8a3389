# Not in the paper: how fast bubbles leave the cell-free layer when no red cell holds them there.
# The measure is the slope of their distance from the axis, from 2 ms on.
case: ../vessel.yaml
set:
  time.end: 8 ms
  output.every: 1 ms # whole periods
  output.mesh_every: 8 ms
  objects.rbc: null
  objects.bubble.count: null
  objects.bubble.inside: null
  objects.bubble.positions: {file: studies/drift.csv, scale: 1 um} # opposite, 7.5 µm from the axis
variants:
  default: {}
  tight:
    time.atol: 1e-5 um
    time.rtol: 1e-6
    numerics.ewald_tolerance: 1e-5
    numerics.gmres_tolerance: 1e-6
  fine-wall: {objects.vessel.triangles: 2520}
  rigid-wall: {objects.vessel.spring: null, objects.vessel.rigid: true}
vary:
  objects.bubble.oscillation.delta: [0.3, 1]
figure: {panels: [radial], after: 2 ms}
