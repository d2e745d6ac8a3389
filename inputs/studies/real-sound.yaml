# Not in the paper: gas bubbles of real tension, in phase, among real red cells; and in silence.
case: ../breathing-vessel.yaml
set:
  time.end: 0.75 s
  output.every: 5.11 ms # out of step with the ultrasound, so that averages see every phase
  output.mesh_every: 20.44 ms
  objects.rbc: {preset: red-cell, count: 15, inside: vessel}
  objects.bubble.count: 2
  objects.bubble.coating.initial_tension: 2.5 uN/m # in silence it is the paper's soft bubble
  # About the default strength in sound, and the same in silence, so that only the sound differs.
  repulsion: {range: 0.5 um, min_distance: 0.04 um, strength: 91 Pa}
variants:
  sound: {}
  silence: {ultrasound: null}
seeds: [1]
figure:
  panels: [radial, asphericity]
  after: 0.25 s
  window: 50 ms
  layer: 7 um # the measure: the share of the time after `after` spent beyond this
