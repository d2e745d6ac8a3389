# Not in the paper: δ = 0.3 with the other reading of its shear modulus, G = κ_S in place of κ_S/3.
case: ../vessel.yaml
set:
  time.end: 0.75 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.bubble.oscillation.delta: 0.3
  objects.rbc.membrane.shear_modulus: 5 uN/m
seeds: [1, 2]
figure:
  panels: [radial, asphericity]
  after: 0.25 s # as in delta.yaml, whose runs these are set beside
  window: 50 ms
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
