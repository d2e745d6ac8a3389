# The time stiff over the time soft, δ: margination is lost near 0.1 and holds from about 0.3.
case: ../vessel.yaml
set:
  time.end: 1.5 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
vary:
  objects.bubble.oscillation.delta: [0.1, 0.3, 0.5, 1]
seeds: [1, 2, 3]
figure:
  panels: [swept, radial, outlet, asphericity]
  after: 1 s
  window: 50 ms
  label: δ
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
