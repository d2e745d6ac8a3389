/* Helfrich's pressure sees only the mean curvature at each node, in which a ridge and a valley
 * cancel. A compressed membrane could then pleat between nodes and pass through itself. So an edge
 * that is folded by more than a right angle has the energy CREASE kappa (tan(angle/2) - 1)^2. */
#ifndef VCO_PHYSICS_CREASE_H
#define VCO_PHYSICS_CREASE_H

#include "kernels/physics/surfaces.h"

#define CREASE 4.0
#define CREASE_LEAST_COSINE (-0.9) /* the slope levels off there, at 154 degrees */

/* The energy's derivative in the angle's cosine, over kappa. The cosine is negative. */
PHYSICS double crease_slope(double cosine)
{
    double c = cosine > CREASE_LEAST_COSINE ? cosine : CREASE_LEAST_COSINE;
    return -2 * CREASE * (1 - sqrt((1 + c) / (1 - c))) / ((1 + c) * (1 + c));
}

/* Adds the part of the gradient that comes from turning this triangle's normal. */
PHYSICS void add_crease_gradient(const Surfaces *s, int index, double modulus, Vec3 gradient[3])
{
    const TriangleState *t = &s->triangle[index];
    for (int edge = 0; edge < 3; edge++) {
        const TriangleState *other = &s->triangle[s->across[3 * index + edge]];
        double along = dot(t->area_vector, other->area_vector);
        if (!(along < 0))
            continue;
        double slope = modulus * crease_slope(along / (t->area * other->area));
        Vec3 normal = scale(1 / t->area, t->area_vector);
        Vec3 hinge = cross(normal, scale(slope / (2 * t->area * other->area), other->area_vector));
        for (int a = 0; a < 3; a++) {
            Vec3 facing = sub(t->corner[(a + 2) % 3], t->corner[(a + 1) % 3]);
            gradient[a] = add_scaled(gradient[a], dot(hinge, facing), normal);
        }
    }
}

#endif
