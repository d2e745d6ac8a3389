/* Areas, normals and curvatures: cotangent Laplacian on Meyer's mixed areas, angle defect. */
#ifndef VCO_PHYSICS_GEOMETRY_H
#define VCO_PHYSICS_GEOMETRY_H

#include "kernels/physics/body_sums.h"
#include "kernels/physics/crease.h"
#include "kernels/physics/membrane.h"

PHYSICS Vec3 corner_position(const Surfaces *s, int corner, bool closed)
{
    Vec3 x = s->position[s->corner_node[corner]];
    return closed ? x : add(x, cell_shift(&s->cell, s->corner_image[corner]));
}

/* Voronoi areas, or halves and quarters where the circumcentre lies outside. `facing` holds the
 * squared length of the edge that faces each corner. */
PHYSICS void set_mixed_areas(TriangleForces *t, double area, const double facing[3])
{
    const double *cot = t->cotangent;
    bool obtuse = cot[0] < 0 || cot[1] < 0 || cot[2] < 0;
    for (int a = 0; a < 3; a++) {
        int b = next_corner(a), c = next_corner(b);
        t->mixed_area[a] = obtuse ? area * (cot[a] < 0 ? 0.5 : 0.25)
                                  : (facing[b] * cot[b] + facing[c] * cot[c]) / 8;
    }
}

PHYSICS void triangle_geometry(const Surfaces *s, Operands unused, int index)
{
    (void)unused;
    bool closed = s->bodies[s->triangle_body[index]].closed;
    Vec3 a = corner_position(s, 3 * index, closed), b = corner_position(s, 3 * index + 1, closed),
         c = corner_position(s, 3 * index + 2, closed);
    Vec3 area_vector = scale(0.5, cross(sub(b, a), sub(c, a)));
    TriangleState t = {{a, b, c}, area_vector, length(area_vector)};
    s->triangle[index] = t;
}

PHYSICS Star star_of(const Surfaces *s, int i, Vec3 axis)
{
    double low = 0, high = 0, most = 0;
    for (int k = s->first_incident[i]; k < s->first_incident[i + 1]; k++) {
        Vec3 edge = edge_from(s, s->incident[k]);
        low = lesser(low, dot(edge, axis));
        high = greater(high, dot(edge, axis));
        most = greater(most, dot(edge, edge));
    }
    Star star = {axis, STAR_SHARE * low, STAR_SHARE * high, STAR_SHARE * sqrt(most)};
    return star;
}

PHYSICS void node_geometry(const Surfaces *s, Operands unused, int i)
{
    (void)unused;
    Vec3 area_vector = {0, 0, 0};
    double area = 0;
    for (int k = s->first_incident[i]; k < s->first_incident[i + 1]; k++) {
        const TriangleState *t = &s->triangle[(unsigned)s->incident[k] / 3];
        area += t->area;
        area_vector = add(area_vector, t->area_vector);
    }
    s->weight[i] = area / 3;
    s->area_vector[i] = scale(1.0 / 3, area_vector);
    s->star[i] = star_of(s, i, unit(area_vector));
}

PHYSICS void triangle_forces(const Surfaces *s, Operands unused, int index)
{
    (void)unused;
    const BodyModel *body = &s->bodies[s->triangle_body[index]];
    const TriangleState *t = &s->triangle[index];
    Vec3 e1 = sub(t->corner[1], t->corner[0]), e2 = sub(t->corner[2], t->corner[0]);
    double m11 = dot(e1, e1), m12 = dot(e1, e2), m22 = dot(e2, e2);
    double over = 0.5 / t->area, facing[3] = {m11 - 2 * m12 + m22, m22, m11};
    TriangleForces f = {{over * m12, over * (m11 - m12), over * (m22 - m12)},
                        {0, 0, 0},
                        {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}}};
    set_mixed_areas(&f, t->area, facing);
    if (membrane_is_elastic(&body->membrane))
        membrane_gradient(body, s->rest_triangle[index], e1, e2, f.elastic_gradient);
    if (body->membrane.bending_modulus > 0)
        add_crease_gradient(s, index, body->membrane.bending_modulus, f.elastic_gradient);
    s->triangle_forces[index] = f;
}

/* Also starts the traction, with the membrane's force. */
PHYSICS void node_curvature(const Surfaces *s, Operands unused, int i)
{
    (void)unused;
    NodeState node = {0, 0, 0, {0, 0, 0}};
    Vec3 elastic = {0, 0, 0}, m = s->area_vector[i];
    double re = 1, im = 0; /* the product of all cot + i has the sum of the angles as its phase */
    for (int k = s->first_incident[i]; k < s->first_incident[i + 1]; k++) {
        const Vec3 *x = s->triangle[s->incident[k] / 3].corner;
        const TriangleForces *t = &s->triangle_forces[s->incident[k] / 3];
        int a = s->incident[k] % 3, b = next_corner(a), c = next_corner(b);
        elastic = add(elastic, t->elastic_gradient[a]);
        node.mixed_area += t->mixed_area[a];
        Vec3 pull =
            add_scaled(scale(t->cotangent[c], sub(x[a], x[b])), t->cotangent[b], sub(x[a], x[c]));
        node.area_gradient = add_scaled(node.area_gradient, 0.5, pull);
        double next_re = re * t->cotangent[a] - im;
        im = im * t->cotangent[a] + re;
        re = next_re;
    }
    node.mean_curvature = dot(node.area_gradient, m) / (2 * node.mixed_area * length(m));
    if (s->bodies[s->node_body[i]].membrane.bending_modulus > 0)
        node.gaussian_curvature = -atan2(im, re) / node.mixed_area;
    s->node[i] = node;
    s->traction[i] = elastic;
}

/* Moments are taken about the body's first node, to keep their digits. */
PHYSICS void shape_add(const Surfaces *s, Operands unused, int body, int i, BodySums *sums)
{
    (void)unused;
    Vec3 x = sub(s->position[i], s->position[s->bodies[body].nodes.first]), m = s->area_vector[i];
    double w = s->weight[i], cone = dot(x, m);
    sums->scalar[0] += w;
    sums->scalar[1] += cone;
    sums->vector[0] = add_scaled(sums->vector[0], w, x);
    sums->vector[1] = add_scaled(sums->vector[1], cone, x);
    sums->vector[2] = add(sums->vector[2], m);
    sums->tensor[0] = symmetric_add_outer(sums->tensor[0], w, x);
    sums->tensor[1] = symmetric_add_outer(sums->tensor[1], 1 / w, m);
}

PHYSICS void shape_finish(const Surfaces *s, int body, const BodySums *sums)
{
    BodyState *state = &s->body[body];
    Vec3 origin = s->position[s->bodies[body].nodes.first];
    Vec3 middle = scale(1 / sums->scalar[0], sums->vector[0]);
    state->area = sums->scalar[0];
    state->area_centroid = add(origin, middle);
    state->area_vector = sums->vector[2];
    state->normal_moment = sums->tensor[1];

    bool closed = s->bodies[body].closed;
    state->volume = closed ? sums->scalar[1] / 3 : 0;
    state->centroid =
        closed ? add_scaled(origin, 0.25 / state->volume, sums->vector[1]) : state->area_centroid;

    state->inverse_inertia =
        inverse_inertia(symmetric_add_outer(sums->tensor[0], -state->area, middle));
}

#endif
