# A drop in a shear of 1, at Ca = 0.05 and four radii from a rigid plane: it drifts away from it.
fluid: {viscosity: 1}
domain: {cell: [24, 24, 28]}
objects:
  bottom:
    {type: wall, shape: plane, center: [0, 0, 0], normal: z, triangles: 1000, rigid: true, velocity: [-12, 0, 0]}
  top:
    {type: wall, shape: plane, center: [0, 0, 24], normal: z, triangles: 200, rigid: true, velocity: [12, 0, 0]}
  drop: {type: drop, shape: sphere, radius: 1, center: [12, 12, 4], triangles: 1280, surface_tension: 20}
time: {end: 1, atol: 1e-5}
# The drift is under 2e-4 of the walls' speed, which the default tolerances do not resolve.
numerics: {ewald_tolerance: 1e-6, gmres_tolerance: 1e-6, refine: false}
