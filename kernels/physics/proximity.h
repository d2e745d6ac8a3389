/* How near a node and its edges are to the triangles in its near list. */
#ifndef VCO_PHYSICS_PROXIMITY_H
#define VCO_PHYSICS_PROXIMITY_H

#include "kernels/common/closest_point.h"
#include "kernels/physics/surfaces.h"

#include <stddef.h>

/* A cheap test: is x further than d from the triangle's plane, or from a plane before its corners?
 */
PHYSICS bool is_clear_of(const TriangleState *t, Vec3 x, double d)
{
    Vec3 a = sub(t->corner[0], x), b = sub(t->corner[1], x), c = sub(t->corner[2], x);
    if (fabs(dot(a, t->area_vector)) >= d * t->area)
        return true;
    Vec3 towards = add(a, add(b, c));
    double pa = dot(a, towards), pb = dot(b, towards), pc = dot(c, towards);
    double least = pa < pb ? pa : pb;
    least = pc < least ? pc : least;
    return least > 0 && least * least >= d * d * dot(towards, towards);
}

/* Walls may meet by design, and one that spans the cell is joined to its own images. */
PHYSICS bool can_touch(const Surfaces *s, int i, const NearRun *run)
{
    int own = s->node_body[i];
    return !is_own_run(run, own) && !(s->bodies[own].wall && s->bodies[run->body].wall);
}

/* Nothing repels two walls, but a closed one must not run into another. */
PHYSICS bool may_collide(const Surfaces *s, int i, const NearRun *run)
{
    const BodyModel *own = &s->bodies[s->node_body[i]], *other = &s->bodies[run->body];
    const BodyModel *closed = own->closed ? own : other;
    return (own->closed && other->closed) || (closed->closed && length(closed->velocity) > 0 &&
                                              distance(own->velocity, other->velocity) > 0);
}

/* Edges, and the parts of one surface, repel only as a last resort. */
PHYSICS Repulsion last_resort(Repulsion law)
{
    law.range = law.min_distance + 0.3 * (law.range - law.min_distance);
    return law;
}

/* A triangle that is further than this from a node neither repels nor crosses its star. */
PHYSICS double contact_reach(const Surfaces *s, int i)
{
    return greater(s->repulsion.range, s->star[i].radius + last_resort(s->repulsion).range);
}

/* A cheap test: is the star at x further than d from the triangle, along the normal of either? */
PHYSICS bool star_is_clear_of(const Star *star, const TriangleState *t, Vec3 x, double d)
{
    Vec3 first = sub(t->corner[0], x);
    double a = dot(first, star->axis), b = dot(sub(t->corner[1], x), star->axis),
           c = dot(sub(t->corner[2], x), star->axis);
    if (lesser(a, lesser(b, c)) > star->high + d || greater(a, greater(b, c)) < star->low - d)
        return true;
    double tilt = dot(star->axis, t->area_vector);
    double room = fabs(dot(first, t->area_vector)) - d * t->area -
                  greater(star->high, -star->low) * fabs(tilt);
    return room > 0 &&
           room * room > star->radius * star->radius * (t->area * t->area - tilt * tilt);
}

PHYSICS bool has_corner_at(const Surfaces *s, int triangle, int node)
{
    const int *nodes = s->corner_node + 3 * (size_t)triangle;
    return nodes[0] == node || nodes[1] == node || nodes[2] == node;
}

/* Whether an edge from x stays further than d to one side of the triangle's plane. */
PHYSICS bool edge_is_clear_of(const TriangleState *t, Vec3 x, Vec3 edge, double d)
{
    double first = dot(sub(x, t->corner[0]), t->area_vector),
           second = first + dot(edge, t->area_vector);
    d *= t->area;
    return (first > d && second > d) || (first < -d && second < -d);
}

/* Where the lines of two edges are closest, in shares of each edge. */
typedef struct {
    double along, along_other;
    double sine_squared; /* of their angle; zero unless both points lie within the edges */
    Vec3 away;           /* from the other edge */
} EdgePair;

PHYSICS EdgePair closest_of_edges(Vec3 x, Vec3 edge, Vec3 y, Vec3 other)
{
    Vec3 across = cross(edge, other), offset = sub(y, x);
    double whole = dot(across, across);
    double first = dot(cross(offset, other), across), second = dot(cross(offset, edge), across);
    EdgePair pair = {0, 0, 0, {0, 0, 0}};
    if (first > 0 && first < whole && second > 0 && second < whole) {
        pair.along = first / whole;
        pair.along_other = second / whole;
        pair.sine_squared = whole / (dot(edge, edge) * dot(other, other));
        pair.away = scale(-dot(offset, across) / whole, across);
    }
    return pair;
}

PHYSICS bool edge_passes_through(const TriangleState *t, Vec3 x, Vec3 edge)
{
    double before = dot(sub(x, t->corner[0]), t->area_vector),
           after = before + dot(edge, t->area_vector);
    if ((before > 0) == (after > 0))
        return false;
    Vec3 point = add_scaled(x, before / (before - after), edge);
    for (int a = 0; a < 3; a++)
        if (dot(cross(sub(t->corner[corner_after(a)], t->corner[a]), sub(point, t->corner[a])),
                t->area_vector) < 0)
            return false;
    return true;
}

PHYSICS double distance_to_face(const TriangleState *t, Vec3 x)
{
    Vec3 weights = closest_on_triangle(x, t->corner[0], t->corner[1], t->corner[2]);
    return distance(x, barycentric_mix(weights, t->corner[0], t->corner[1], t->corner[2]));
}

/* The cosine between the normals of a node and a triangle. */
PHYSICS double facing_of(const Surfaces *s, int i, const TriangleState *t)
{
    return dot(s->area_vector[i], t->area_vector) / (s->weight[i] * t->area);
}

/* The distance to the nearest other surface, as far as the near list reaches. */
PHYSICS void node_gap(const Surfaces *s, Operands unused, int i)
{
    (void)unused;
    double gap = INFINITY;
    for (int r = s->near.runs_of[i].first; r < s->near.runs_of[i].end; r++) {
        const NearRun *run = &s->near.runs[r];
        Vec3 x = sub(s->position[i], cell_shift(&s->cell, run->image));
        for (int k = run->triangles.first; can_touch(s, i, run) && k < run->triangles.end; k++) {
            const TriangleState *t = &s->triangle[s->near.triangles[k]];
            gap = is_clear_of(t, x, gap) ? gap : fmin(gap, distance_to_face(t, x));
        }
    }
    s->gap[i] = gap;
}

/* The least distance from node i, at x, and its edges to a triangle, if that is below the limit.
 * It is -1 if an edge passes through. On the node's own surface only that counts. */
PHYSICS double clearance_from(const Surfaces *s, int i, Vec3 x, int triangle, bool own,
                              double limit)
{
    const TriangleState *t = &s->triangle[triangle];
    double least = own || is_clear_of(t, x, limit) ? limit : fmin(limit, distance_to_face(t, x));
    for (int k = s->first_incident[i]; k < s->first_incident[i + 1]; k++) {
        Vec3 edge = edge_from(s, s->incident[k]);
        if (edge_is_clear_of(t, x, edge, own ? 0 : limit) ||
            (own && has_corner_at(s, triangle, s->corner_node[corner_after(s->incident[k])])))
            continue;
        if (edge_passes_through(t, x, edge))
            return -1;
        for (int a = 0; !own && a < 3; a++) {
            EdgePair pair = closest_of_edges(x, edge, t->corner[a],
                                             sub(t->corner[corner_after(a)], t->corner[a]));
            least = pair.sine_squared > 0 ? fmin(least, length(pair.away)) : least;
        }
    }
    return least;
}

/* Out gets the clearance from other surfaces as x, up to the repulsion's least distance; and -1 as
 * y if the surface passes through itself. Where it does, normals differ by more than 60 degrees. */
PHYSICS void node_clearance(const Surfaces *s, Operands v, int i)
{
    double limit = s->repulsion.min_distance;
    Star star = s->star[i];
    Vec3 least = vec3(limit, limit, 0);
    for (int r = s->near.runs_of[i].first; r < s->near.runs_of[i].end; r++) {
        const NearRun *run = &s->near.runs[r];
        bool own = is_own_run(run, s->node_body[i]);
        if (own ? s->bodies[run->body].wall : !can_touch(s, i, run) && !may_collide(s, i, run))
            continue;
        Vec3 x = sub(s->position[i], cell_shift(&s->cell, run->image));
        for (int k = run->contacts.first; k < run->contacts.end; k++) {
            int triangle = s->near.triangles[k];
            const TriangleState *t = &s->triangle[triangle];
            if ((own && (facing_of(s, i, t) > 0.5 || has_corner_at(s, triangle, i))) ||
                star_is_clear_of(&star, t, x, limit))
                continue;
            double found = clearance_from(s, i, x, triangle, own, limit);
            if (found >= 0 && !can_touch(s, i, run))
                continue;
            least = own ? vec3(least.x, fmin(least.y, found), 0)
                        : vec3(fmin(least.x, found), least.y, 0);
        }
    }
    v.out[i] = least;
}

#endif
