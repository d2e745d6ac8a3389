/* What the exponential integrator keeps in a backend's memory.
 *
 * A body's own forces relax its shortest disturbances far faster than anything else moves. A linear
 * model of that is x' = A x, where -A is a function of a symmetric operator on some encoding of x.
 * It need only be roughly right. See "Time stepping" in docs/method.md. */
#ifndef VCO_PHYSICS_EXPONENTIAL_RELAXATION_H
#define VCO_PHYSICS_EXPONENTIAL_RELAXATION_H

#include "kernels/physics/surfaces.h"

#include <stddef.h>

/* Stage k takes the rate of the stage before. Stage 3 ends the step, and 4 is the error estimate.
 */
enum { EXPONENTIAL_STAGES = 4, MOST_MODES = 96, RIGID_RIPPLES = 4 };

typedef enum {
    STIFFNESS_NONE,
    STIFFNESS_RIPPLES,
    STIFFNESS_STRAINS,
    STIFFNESS_SPRINGS
} StiffnessKind;

/* The model of one body. */
typedef struct {
    StiffnessKind kind;
    double threshold; /* of the step times the fastest rate: below it, a step is explicit */
    /* A wall's velocity over traction, times the viscosity: for the longest wave that the wall's
     * own size allows, and beyond that for each wave in `waves`. */
    double longest;
    int wave_count;
    const double *waves; /* orthonormal, each with a value for each node */
    const struct Drag *drags;

    /* From the shape at the start of the step. */
    double fastest;       /* about the fastest rate of decay */
    double speed, radius; /* of a drop; the speed is its tension over the outer viscosity */
    double fastest_per_speed;
    double highest, widest; /* about its Laplacian's highest eigenvalue, without and with films */
} Stiffness;

PHYSICS void set_ripple_speed(Stiffness *model, double speed)
{
    model->speed = speed;
    model->fastest = model->fastest_per_speed * speed;
}

/* A wave longer than the cell is wide moves all of the fluid, but only across its direction. */
typedef struct Drag {
    Vec3 direction;
    double across, along;
} Drag;

/* Stretching is the sum over the triangles of the squares of two linear forms. */
typedef struct {
    float forms[2][3][4]; /* by corner and axis, padded with a zero */
} Element;

typedef struct {
    double over_root_area, root_mobility;
    double diagonal; /* of the Laplacian */
    Vec3 form;       /* from the node's displacement to the Laplacian's input */
} StiffNode;

/* The edge that leaves a node at one of its corners. */
typedef struct {
    int neighbour; /* counted within the body */
    float weight;  /* the cotangent formula's, with films, and without the nodes' areas */
} Spoke;

/* The arrays start at the first body that the rank steps, whose numbers in the surfaces are here.
 */
typedef struct {
    int first_body, first_node, first_triangle;
    Stiffness *bodies;
    Element *elements;
    StiffNode *nodes;
    Spoke *spokes;           /* as the surfaces' `incident` */
    double *rigid_ripples;   /* each body's follow each other */
    const double *film_gaps; /* the thickness of a film at each node; or NULL */

    double step;
    int stage;
    Vec3 *rates; /* the latest; a stage's increment replaces them */
    Vec3 *first_rates;
    Vec3 *later[EXPONENTIAL_STAGES -
                1]; /* the increments of stages 2 to 4, as far as they are known */
    Vec3 *relaxed[EXPONENTIAL_STAGES - 1]; /* likewise, minus A times those of stages 1 to 3 */
} Relaxation;

/* Of the graph's Laplacian on an even mesh: its eigenvalue over (wavenumber times edge) squared,
 * and its highest eigenvalue. */
#define GRAPH_SCALE 1.5
#define GRAPH_HIGHEST 9.0

/* A wall's velocity over traction, times the viscosity. For short waves it is a quarter or a half
 * of one over the wavenumber, by the direction. */
PHYSICS double wall_mobility(double longest, double wavenumber)
{
    double short_waves = wavenumber / 0.35;
    return 1 / sqrt(1 / (longest * longest) + short_waves * short_waves);
}

/* The values in an encoded field. */
PHYSICS int encoded_size(const Stiffness *model, const BodyModel *body)
{
    return range_count(body->nodes) * (model->kind == STIFFNESS_RIPPLES ? 1 : 3);
}

/* The Lanczos steps that resolve A. None are needed if nothing is stiff at this step size. */
PHYSICS int lanczos_depth(const Stiffness *model, const BodyModel *body, double step)
{
    double stiffness = step * model->fastest, depth = 1.5 + 1.7 * sqrt(stiffness);
    if (model->kind == STIFFNESS_RIPPLES) /* the spectrum's width bounds them */
        depth = fmin(6 + stiffness,
                     1.5 * sqrt(model->widest / model->highest * range_count(body->nodes)));
    if (model->kind == STIFFNESS_SPRINGS)
        depth = 3 + model->longest / wall_mobility(model->longest,
                                                   sqrt(GRAPH_HIGHEST / GRAPH_SCALE) / body->edge);
    return model->kind != STIFFNESS_NONE && stiffness > model->threshold
               ? (int)fmin(MOST_MODES, depth)
               : 0;
}

/* The doubles that an operator may use: a padded vector for each node and each corner. */
PHYSICS size_t spare_size(const BodyModel *body)
{
    return 4 * (size_t)range_count(body->nodes) + 12 * (size_t)range_count(body->triangles);
}

/* The doubles that a team needs for one stage of a body. */
PHYSICS size_t stage_scratch(const Stiffness *model, const BodyModel *body, double step)
{
    size_t depth = (size_t)lanczos_depth(model, body, step);
    return (depth + 2) * (size_t)encoded_size(model, body) + spare_size(body) +
           depth * (depth + 2 + 2 * EXPONENTIAL_STAGES);
}

#endif
