/* What viscous surfaces keep in a backend's memory. See "Surface viscosity" in docs/red-cells.md.
 */
#ifndef VCO_PHYSICS_VISCOUS_ARRAYS_H
#define VCO_PHYSICS_VISCOUS_ARRAYS_H

#include "kernels/physics/padded.h"
#include "kernels/physics/surfaces.h"

#include <stddef.h>

/* The gradients of a triangle's three hat functions. */
typedef struct {
    Vec3 gradient[3];
} Hats;

/* For the edge that leaves a node at one of its corners: the gradient of each end's weighted
 * strain, by the other end's velocity. */
typedef struct {
    Vec3 of_node, of_neighbour;
} StrainSlopes;

typedef struct {
    PaddedMatrix own;
    double step;       /* one over a bound on its row of the damping's matrix */
    Vec3 responses[2]; /* to a uniform pressure, and to a uniform tension */
} ViscousNode;

/* All are indexed as the surfaces' arrays are, up to the last viscous body. */
typedef struct {
    Hats *hats;
    ViscousNode *nodes;
    PaddedMatrix *blocks; /* these two as `incident` */
    int *neighbours;      /* counted within the body */
    StrainSlopes *slopes; /* likewise, but two for each; NULL if no body has strains at its nodes */
    Vec3 *unknowns;       /* TEAM_DAMP turns z into y here, and TEAM_VISCOUS_TRACTION reads that */
    Vec3 *traction;
    bool is_correction; /* the unknowns are a change, to which the deferred tension adds nothing */
} ViscousArrays;

PHYSICS bool body_dissipates(const BodyModel *body)
{
    return surface_dissipates(body->surface_viscosity, &body->membrane);
}

/* The part of the viscosities that acts on each triangle. There are twice as many triangles as
 * nodes, too many for all to keep their areas, or their shapes, so one viscosity that is far above
 * the other would lock the surface. Its excess acts on the mean strain about each node. A capsule
 * keeps a little on its triangles, to slow the elastic modes that the means do not see. */
PHYSICS SurfaceViscosity triangle_viscosity(const BodyModel *body)
{
    SurfaceViscosity whole = body->surface_viscosity;
    double most = fmax(3 * fmin(whole.shear, whole.dilatational),
                       body->fluid ? 0 : 0.05 * fmax(whole.shear, whole.dilatational));
    SurfaceViscosity part = {fmin(whole.shear, most), fmin(whole.dilatational, most)};
    return part;
}

/* That excess, which resists one strain if it is dilatational, and two if it is in shear. */
typedef struct {
    int strains;
    double viscosity;
} NodeViscosity;

PHYSICS NodeViscosity node_viscosity(const BodyModel *body)
{
    SurfaceViscosity whole = body->surface_viscosity, part = triangle_viscosity(body);
    double shear = whole.shear - part.shear, dilatational = whole.dilatational - part.dilatational;
    NodeViscosity rest = {shear > 0 ? 2 : dilatational > 0 ? 1 : 0, shear + dilatational};
    return rest;
}

/* The doubles that a team needs. */
PHYSICS size_t viscous_scratch(const BodyModel *body)
{
    return body_dissipates(body)
               ? 14 * (size_t)range_count(body->nodes) + 9 * (size_t)range_count(body->triangles)
               : 0;
}

#endif
