/* Short-range repulsion between surfaces, and between the parts of one. See "Forces" in
 * docs/method.md. */
#ifndef VCO_PHYSICS_CONTACT_H
#define VCO_PHYSICS_CONTACT_H

#include "kernels/physics/proximity.h"

/* -dE/dd for E = strength range^2 / (d - min_distance) exp(range / (d - range)). It levels off
 * just short of min_distance, so that a trial stage that comes closer still has a finite force. */
PHYSICS double repulsion_pressure(Repulsion law, double d)
{
    double nearest = law.min_distance + 0.02 * (law.range - law.min_distance);
    d = d > nearest ? d : nearest;
    double inner = law.range / (d - law.min_distance), outer = law.range / (d - law.range);
    return law.strength * inner * exp(outer) * (inner + outer * outer);
}

/* Forces are summed as integers, so that the result does not depend on the threads' order. */
PHYSICS double contact_quantum(Repulsion law)
{
    return law.strength * law.range * law.range / 4294967296.0;
}

PHYSICS void add_fixed_point(long long *sum, double quanta)
{
    const double most = 1e17;
    long long whole = fabs(quanta) < most ? (long long)quanta : (long long)copysign(most, quanta);
#ifdef __CUDA_ARCH__
    atomicAdd((unsigned long long *)sum, (unsigned long long)whole);
#else
    __atomic_fetch_add(sum, whole, __ATOMIC_RELAXED);
#endif
}

PHYSICS void add_contact_force(const Surfaces *s, int node, Vec3 quanta)
{
    long long *sum = s->contact_sum + 3 * (size_t)node;
    add_fixed_point(sum, quanta.x);
    add_fixed_point(sum + 1, quanta.y);
    add_fixed_point(sum + 2, quanta.z);
}

/* The nodes of a drop or bubble slide about, so they have no area at rest. */
PHYSICS double pressing_area(const Surfaces *s, int i)
{
    return s->bodies[s->node_body[i]].fluid ? s->weight[i] : s->rest_weight[i];
}

/* A point of a triangle. */
typedef struct {
    int triangle;
    Vec3 weights;
} FacePoint;

/* A node presses with no more area than twice that of the nodes it meets. A point load would pull
 * a finer surface into a cusp, which refinement would then sharpen without end. */
PHYSICS double contact_area(const Surfaces *s, int i, FacePoint foot)
{
    double met = 0;
    for (int a = 0; a < 3; a++)
        met += component(foot.weights, a) * pressing_area(s, s->corner_node[3 * foot.triangle + a]);
    return lesser(pressing_area(s, i), 2 * met);
}

/* Gives the foot its force, and returns the opposite one, in quanta. */
PHYSICS Vec3 press_point(const Surfaces *s, Repulsion law, int i, FacePoint foot, Vec3 away,
                         double share)
{
    if (!(dot(away, away) < law.range * law.range) || share == 0)
        return vec3(0, 0, 0);
    double d = length(away);
    if (!(d > 0 && d < law.range))
        return vec3(0, 0, 0);
    double force = share * contact_area(s, i, foot) * repulsion_pressure(law, d);
    Vec3 quanta = scale(force / (d * contact_quantum(s->repulsion)), away);
    for (int a = 0; a < 3; a++)
        if (component(foot.weights, a) != 0)
            add_contact_force(s, s->corner_node[3 * foot.triangle + a],
                              scale(-component(foot.weights, a), quanta));
    return quanta;
}

PHYSICS Vec3 weights_on_edge(int corner, double along)
{
    return corner == 0   ? vec3(1 - along, along, 0)
           : corner == 1 ? vec3(0, 1 - along, along)
                         : vec3(along, 0, 1 - along);
}

PHYSICS Vec3 press_at(const Surfaces *s, Repulsion law, int i, Vec3 x, int triangle, Vec3 weights,
                      double share)
{
    const Vec3 *corner = s->triangle[triangle].corner;
    FacePoint foot = {triangle, weights};
    return press_point(s, law, i, foot,
                       sub(x, barycentric_mix(weights, corner[0], corner[1], corner[2])), share);
}

/* The energy of a node is a sum over the other surface's faces, less its edges, plus its nodes,
 * each at its own nearest point. Where the surface is convex that leaves the energy of the one
 * nearest point. In a hollow, where the nearest point jumps from face to face, it stays smooth.
 * This is one triangle's part. Its terms often share a point, and then press as one. */
PHYSICS Vec3 press_on_face(const Surfaces *s, int i, Vec3 x, int triangle)
{
    const Vec3 *corner = s->triangle[triangle].corner;
    Vec3 face = closest_on_triangle(x, corner[0], corner[1], corner[2]), sum = vec3(0, 0, 0);
    Vec3 away = sub(x, barycentric_mix(face, corner[0], corner[1], corner[2]));
    if (dot(away, away) >= s->repulsion.range * s->repulsion.range)
        return sum;
    double on_face = 1, along[3];
    for (int a = 0; a < 3; a++)
        along[a] = closest_on_edge(sub(x, corner[a]), sub(corner[corner_after(a)], corner[a]));
    for (int a = 0; a < 3; a++) {
        int node = s->corner_node[3 * triangle + a], before = (a + 2) % 3;
        double on_corner = 1.0 / (s->first_incident[node + 1] - s->first_incident[node]) -
                           0.5 * ((along[a] == 0) + (along[before] == 1));
        if (component(face, a) == 1)
            on_face += on_corner;
        else
            sum = add(sum,
                      press_at(s, s->repulsion, i, x, triangle, weights_on_edge(a, 0), on_corner));
        if (along[a] == 0 || along[a] == 1)
            continue;
        if (component(face, before) == 0 && component(face, a) > 0 && component(face, a) < 1)
            on_face -= 0.5;
        else
            sum = add(
                sum, press_at(s, s->repulsion, i, x, triangle, weights_on_edge(a, along[a]), -0.5));
    }
    FacePoint foot = {triangle, face};
    return add(sum, press_point(s, s->repulsion, i, foot, away, on_face));
}

/* A node's list has its own surface only within the quadrature's reach, so on a fine mesh the law
 * shrinks to about one edge. */
PHYSICS Repulsion law_within_surface(Repulsion law, const TriangleState *t)
{
    law = last_resort(law);
    double factor = lesser(1.0, 1.5 * sqrt(t->area) / law.range);
    law.range *= factor;
    law.min_distance *= factor;
    return law;
}

PHYSICS double ramp(double x)
{
    return x < 0 ? 0 : x > 1 ? 1 : x;
}

/* It fades toward the edges' ends and as they become parallel, where their nodes take over. The
 * shorter edge does the work, since only its nodes are sure to have the other in their lists. The
 * other is seen from both of its triangles, and this one from the stars that reach there. */
PHYSICS double edge_share(EdgePair pair, Vec3 edge, Vec3 other)
{
    double own = dot(edge, edge), theirs = dot(other, other);
    return ramp(5 * lesser(pair.along, 1 - pair.along)) *
           ramp(5 * lesser(pair.along_other, 1 - pair.along_other)) * ramp(20 * pair.sine_squared) *
           ramp(0.5 + 2.5 * (theirs - own) / (theirs + own)) *
           ramp((STAR_SHARE - pair.along) / (2 * STAR_SHARE - 1)) / 2;
}

/* Two edges can touch while all four of their nodes are far from any face. Returns what it has
 * given to the node's own edges. */
PHYSICS Vec3 press_with_edges(const Surfaces *s, int i, Vec3 x, int triangle, bool own,
                              double share)
{
    const TriangleState *t = &s->triangle[triangle];
    Repulsion law = own ? law_within_surface(s->repulsion, t) : last_resort(s->repulsion);
    Vec3 given = vec3(0, 0, 0);
    for (int k = s->first_incident[i]; k < s->first_incident[i + 1]; k++) {
        Vec3 edge = edge_from(s, s->incident[k]);
        int end = s->corner_node[corner_after(s->incident[k])];
        if (edge_is_clear_of(t, x, scale(STAR_SHARE, edge), law.range) ||
            (own && has_corner_at(s, triangle, end)))
            continue;
        for (int a = 0; a < 3; a++) {
            Vec3 other = sub(t->corner[corner_after(a)], t->corner[a]);
            EdgePair pair = closest_of_edges(x, edge, t->corner[a], other);
            if (pair.sine_squared == 0 || dot(pair.away, pair.away) >= law.range * law.range)
                continue;
            FacePoint foot = {triangle, weights_on_edge(a, pair.along_other)};
            Vec3 quanta =
                press_point(s, law, i, foot, pair.away, share * edge_share(pair, edge, other));
            add_contact_force(s, i, scale(1 - pair.along, quanta));
            add_contact_force(s, end, scale(pair.along, quanta));
            given = add(given, quanta);
        }
    }
    return given;
}

/* Parts of one surface repel as far as they face opposite ways, which neighbours do only in a fold.
 */
PHYSICS Vec3 press_on_itself(const Surfaces *s, int i, const NearRun *run, const Star *star)
{
    Vec3 x = s->position[i], sum = vec3(0, 0, 0);
    double reach = last_resort(s->repulsion).range;
    for (int k = run->contacts.first; k < run->contacts.end; k++) {
        int triangle = s->near.triangles[k];
        const TriangleState *t = &s->triangle[triangle];
        if (dot(star->axis, t->area_vector) >= 0 || star_is_clear_of(star, t, x, reach) ||
            has_corner_at(s, triangle, i))
            continue;
        double share = ramp(-2 * facing_of(s, i, t));
        Repulsion law = law_within_surface(s->repulsion, t);
        if (!is_clear_of(t, x, law.range))
            sum =
                add(sum, press_at(s, law, i, x, triangle,
                                  closest_on_triangle(x, t->corner[0], t->corner[1], t->corner[2]),
                                  share / 2));
        press_with_edges(s, i, x, triangle, true, share);
    }
    return sum;
}

/* Adds the force on node i, which it still has to be given, to `on_node`; and that which its edges
 * were given to `on_edges`. */
PHYSICS void press_on_run(const Surfaces *s, int i, const NearRun *run, const Star *star,
                          Vec3 *on_node, Vec3 *on_edges)
{
    if (range_count(run->contacts) == 0 || !can_touch(s, i, run))
        return;
    Vec3 x = sub(s->position[i], cell_shift(&s->cell, run->image));
    double reach = last_resort(s->repulsion).range;
    for (int k = run->contacts.first; k < run->contacts.end; k++) {
        int triangle = s->near.triangles[k];
        if (!is_clear_of(&s->triangle[triangle], x, s->repulsion.range))
            *on_node = add(*on_node, press_on_face(s, i, x, triangle));
        if (!star_is_clear_of(star, &s->triangle[triangle], x, reach))
            *on_edges = add(*on_edges, press_with_edges(s, i, x, triangle, false, 1));
    }
}

PHYSICS void node_repulsion(const Surfaces *s, Operands unused, int i)
{
    (void)unused;
    Range runs = s->near.runs_of[i];
    Vec3 sum = vec3(0, 0, 0), on_edges = vec3(0, 0, 0);
    Star star = s->star[i];
    for (int r = runs.first; r < runs.end; r++) {
        const NearRun *run = &s->near.runs[r];
        if (is_own_run(run, s->node_body[i]) && !s->bodies[run->body].wall)
            sum = add(sum, press_on_itself(s, i, run, &star));
        press_on_run(s, i, run, &star, &sum, &on_edges);
    }
    if (dot(sum, sum) != 0)
        add_contact_force(s, i, sum);
}

/* For the contacts that a node makes with other free bodies: minus the force on its own body, times
 * the way to that body's centre from the other's. `in` has each body's centre. The three rows are
 * added to `out`, from 3 i on. The forces themselves are left to be collected. */
PHYSICS void contact_moment(const Surfaces *s, Operands v, int i)
{
    int body = s->node_body[i];
    Star star = s->star[i];
    for (int r = s->near.runs_of[i].first; r < s->near.runs_of[i].end; r++) {
        const NearRun *run = &s->near.runs[r];
        if (s->bodies[body].wall || s->bodies[run->body].wall)
            continue;
        Vec3 quanta = vec3(0, 0, 0);
        press_on_run(s, i, run, &star, &quanta, &quanta);
        Vec3 force = scale(-contact_quantum(s->repulsion), quanta);
        Vec3 arm = sub(v.in[body], add(v.in[run->body], cell_shift(&s->cell, run->image)));
        Vec3 *rows = v.out + 3 * (size_t)i;
        rows[0] = add_scaled(rows[0], force.x, arm);
        rows[1] = add_scaled(rows[1], force.y, arm);
        rows[2] = add_scaled(rows[2], force.z, arm);
    }
}

/* The quanta (out) are whole numbers still, so ranks can add theirs up in any order. */
PHYSICS void collect_repulsion(const Surfaces *s, Operands v, int i)
{
    long long *sum = s->contact_sum + 3 * (size_t)i;
    v.out[i] = vec3((double)sum[0], (double)sum[1], (double)sum[2]);
    sum[0] = sum[1] = sum[2] = 0;
}

PHYSICS void apply_repulsion(const Surfaces *s, Operands v, int i)
{
    if (!s->bodies[s->node_body[i]].rigid)
        s->traction[i] =
            add_scaled(s->traction[i], -contact_quantum(s->repulsion) / s->weight[i], v.in[i]);
}

#endif
