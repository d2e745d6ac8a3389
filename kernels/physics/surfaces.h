/* All surfaces as flat arrays in a backend's memory: what every kernel reads and writes. */
#ifndef VCO_PHYSICS_SURFACES_H
#define VCO_PHYSICS_SURFACES_H

#include "kernels/common/cell.h"
#include "kernels/common/range.h"
#include "kernels/common/symmetric.h"
#include "kernels/physics/membrane_laws.h"

/* Nodes and triangles come in patches: up to this many neighbours, all of one body. */
enum { PATCH = 16 };

/* What stays the same while a body's triangles do. */
typedef struct {
    Range nodes, triangles;
    bool closed, wall, rigid, fluid; /* a fluid surface is a drop's or a bubble's */
    double viscosity_ratio;          /* 1 for a wall, and infinite for a particle */
    Membrane membrane;
    SurfaceViscosity surface_viscosity;
    double rest_area, spring;
    Vec3 specific_weight; /* excess density times gravity */
    Vec3 force, torque, velocity, spin;
    double edge;      /* a typical length of one */
    double node_area; /* a typical weight of one */
} BodyModel;

/* What is prescribed at the time of an evaluation. */
typedef struct {
    double tension, flux;
    Vec3 pivot; /* that a rigid wall turns about */
    /* Its velocities in the backend lack the flow's gradient times this. Zero unless the cell
     * moves. */
    Vec3 origin;
} BodyDrive;

/* Sums over a body's nodes. n is a node's area vector over its weight. */
typedef struct {
    double area, volume;
    Vec3 centroid, area_centroid;
    Vec3 area_vector;          /* integral of n; zero but for a plane */
    Symmetric normal_moment;   /* integral of n n */
    Symmetric inverse_inertia; /* of the surface, about area_centroid */
    Vec3 spurious_force;       /* a, where the curvature pressure has a part a . n */
    Vec3 force;                /* the integral of the known traction, without that part */
    double mean_pressure;      /* the mean normal traction */
    Vec3 translation, spin;    /* the rigid part of the unknown velocity */
    Vec3 drift;                /* this body's share of the stresslet's linear term */
    double normal_mean;        /* c, where the field that was last summed has a part c n */
} BodyState;

/* A triangle's unstressed shape: the inverse metric of its edges from corner 0, and its area. */
typedef struct {
    double g11, g12, g22, area;
} RestTriangle;

typedef struct {
    Vec3 corner[3];   /* in the images that make the triangle whole */
    Vec3 area_vector; /* area times normal */
    double area;
} TriangleState;

/* What a triangle contributes to the forces on its corners. */
typedef struct {
    double cotangent[3], mixed_area[3];
    Vec3 elastic_gradient[3]; /* of the membrane's energy */
} TriangleForces;

typedef struct {
    double mixed_area, mean_curvature, gaussian_curvature;
    Vec3 area_gradient;
} NodeState;

/* A node answers for this share of each of its edges in a contact, so the two ends overlap in the
 * middle. These parts are its star, which lies within a flat cylinder around it. */
#define STAR_SHARE 0.6
typedef struct {
    Vec3 axis;
    double low, high, radius;
} Star;

typedef struct {
    double range, min_distance, strength; /* all zero when it is off */
} Repulsion;

/* The triangles of one body, in one image, that are near one target. */
typedef struct {
    int body;
    Image image;     /* add cell_shift(image) to their corners */
    Range triangles; /* within NearList.triangles */
    Range contacts;  /* likewise: at least those of them within a node's contact_reach */
} NearRun;

/* Spans need not follow each other. Targets outside the patches have no runs. */
typedef struct {
    const Range *runs_of; /* for each target */
    const NearRun *runs;
    const int *triangles;
} NearList;

/* Where layer potentials are wanted: the nodes themselves, or points in the fluid. */
typedef struct {
    int count, patch_count;
    const Vec3 *position;
    const Range *patches; /* in order, covering this rank's targets */
    /* The body that each target lies on or in (in the zero image), or -1. */
    const int *owner;
    bool on_surface;
} Targets;

/* Bodies with a viscosity ratio other than 1 or a viscous surface ("viscous") come first. The
 * host's layout has the rest of the order. */
typedef struct {
    Cell cell;
    double viscosity;
    Vec3 mean_flow, flow_gradient[3];
    Vec3 spring_shift; /* by which MAP_LOAD_SPRINGS stretches all springs further */
    Repulsion repulsion;
    double core; /* closer than this, two points count as the same point */
    int body_count, node_count, triangle_count, patch_count;
    int viscous_bodies;
    bool has_viscous_surfaces; /* on any rank: GMRES then takes the viscous bodies' single layer */
    Range drifting;            /* the viscous bodies whose drift this rank adds up */

    /* Uploaded when the triangles change. */
    const BodyModel *bodies;
    const int *node_body, *triangle_body;
    const int *corner_node;    /* 3 triangle + corner */
    const Image *corner_image; /* likewise; NULL if no body spans the cell */
    const int *across;         /* likewise: the triangle beyond the edge to the next corner */
    const int *first_incident; /* node i has incident[first_incident[i] .. first_incident[i+1]) */
    const int *incident;       /* corners */
    const Range *patches;      /* of triangles */
    const RestTriangle *rest_triangle;
    const Vec3 *rest_position;
    const double *rest_weight;

    /* Uploaded for each evaluation. */
    const Vec3 *position;
    const BodyDrive *drive;
    const Vec3 *load; /* outside forces on the nodes, or NULL */

    /* Computed. */
    BodyState *body;
    TriangleState *triangle;
    TriangleForces *triangle_forces; /* these two only for the bodies that this rank steps */
    NodeState *node;
    double *weight;    /* a third of the adjacent areas */
    Vec3 *area_vector; /* a third of the adjacent area vectors: the gradient of the volume */
    Star *star;
    NearList near;          /* of the nodes */
    long long *contact_sum; /* 3 for each node, in fixed point; zero between evaluations */
    double *gap;
    Vec3 *traction;
    double *pressure;      /* the part from tension and bending */
    Vec3 *single_density;  /* -traction / (8 pi mu), less its mean normal part */
    Vec3 *single_strength; /* times the weight */
    Vec3 *double_density;  /* (1 - lambda)(u - its rigid part) / (8 pi) */
    Vec3 *drift;           /* one vector: the stresslet's linear term and the centroid term */
} Surfaces;

/* The vectors that a kernel maps, where it is used for several. */
typedef struct {
    const Vec3 *in;
    Vec3 *out;
    const int *index;
} Operands;

PHYSICS Vec3 node_normal(const Surfaces *s, int i)
{
    return scale(1 / s->weight[i], s->area_vector[i]);
}

/* Of a triangle's corners 0, 1 and 2. It has no branch, which could not be predicted. */
PHYSICS int next_corner(int corner)
{
    return (1 << corner) & 3;
}

/* The same among all corners. */
PHYSICS int corner_after(int corner)
{
    int within = (int)((unsigned)corner % 3);
    return corner - within + next_corner(within);
}

/* The edge that leaves a node at one of its corners. */
PHYSICS Vec3 edge_from(const Surfaces *s, int corner)
{
    const Vec3 *x = s->triangle[(unsigned)corner / 3].corner;
    int within = (int)((unsigned)corner % 3);
    return sub(x[next_corner(within)], x[within]);
}

PHYSICS bool is_own_run(const NearRun *run, int owner)
{
    return run->body == owner && !(run->image.n[0] | run->image.n[1] | run->image.n[2]);
}

#endif
