# The time stiff over the time soft, δ: margination is lost near 0.1 and holds from about 0.3.
# δ = 0.3 counts as less reliable than δ = 1 if a t test on the seeds' differences gives p < 0.05.
case: ../vessel.yaml
set:
  time.end: 0.75 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
vary:
  objects.bubble.oscillation.delta: [0.1, 0.3, 0.5, 1]
seeds: [1, 2, 3]
figure:
  panels: [swept, radial, outlet, asphericity]
  after: 0.25 s # by then the cells have left the wall, and soft bubbles the layer
  window: 50 ms
  label: δ
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
