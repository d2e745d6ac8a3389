/* The Stokeslet's local correction, with a triangle in each lane. */
#ifndef VCO_SIMD_NEAR_SINGLE_H
#define VCO_SIMD_NEAR_SINGLE_H

#include "kernels/cpu/simd/near_queue.h"

/* These targets share the queue of close pairs, since one alone would leave lanes idle. */
enum { SINGLE_GROUP = 32 };

typedef struct {
    PairQueue near, close;
    int close_target[2 * QUEUE];
    Quad sums[SINGLE_GROUP];
    scalar core2;
} SingleGroup;

REAL_FUNCTION void load_densities(const PairQueue *queue, int first, real load, Real3 f[3])
{
    real c[8];
    load_columns(queue->record + first, 8, c);
    load_columns(queue->record + first, 12, c + 4);
    f[0] = real3(load, c[0], c[1]);
    f[1] = real3(c[2], c[3], c[4]);
    f[2] = real3(c[5], c[6], c[7]);
}

static void single_by_closed_form(SingleGroup *group)
{
    PairQueue *queue = &group->close;
    Quad terms[2 * QUEUE + LANES];
    pad_queue(queue);
    for (int k = 0; k < queue->count; k += LANES) {
        QueuedTriangles t = load_queued(queue, k);
        TriangleView view;
        Real3 f[3];
        view_triangle(&view, t.corner, t.edges[0], t.edges[1], REAL(group->core2));
        load_densities(queue, k, t.load, f);
        Real3 u = scale3(REAL(2) * view.inverse_twice_area, stokeslet_correction(&view, f));
        store_rows((scalar *)&terms[k], 4, u.x, u.y, u.z, REAL(0));
    }
    for (int k = 0; k < queue->count; k++)
        group->sums[group->close_target[k]] += terms[k];
    queue->count = 0;
}

static void single_by_rule(SingleGroup *group, int target)
{
    PairQueue *queue = &group->near;
    TriangleGlance glances[QUEUE_VECTORS];
    real loads[QUEUE_VECTORS];
    int close[QUEUE + LANES], close_count = glance_at_queue(queue, glances, loads, close);
    Real3 u = zero3();
    for (int v = 0; v * LANES < queue->count; v++) {
        Real3 f[3];
        load_densities(queue, v * LANES, loads[v], f);
        u = add3(u, stokeslet_rule(&glances[v], f));
    }
    add_sums_of_lanes(&group->sums[target], u.x, u.y, u.z);
    for (int k = 0; k < close_count; k++)
        group->close_target[requeue(queue, close[k], &group->close)] = target;
    queue->count = 0;
    if (group->close.count >= QUEUE)
        single_by_closed_form(group);
}

static void correct_group(const Near *near, const Surfaces *s, const Targets *targets, Range bodies,
                          Range members, Vec3 *out)
{
    SingleGroup group;
    group.near.count = group.close.count = 0;
    group.core2 = near_core2(near, s);
    memset(group.sums, 0, sizeof group.sums);
    for (int i = members.first; i < members.end; i++) {
        Range runs = ((const Range *)near->runs_of.data)[i];
        for (int r = runs.first; r < runs.end; r++) {
            const NearRun *run = (const NearRun *)near->runs.buffer.data + r;
            if (!range_holds(bodies, run->body))
                continue;
            Vec3 target = target_in_run(near, s, run, targets->position[i]);
            for (Range left = run->triangles; left.first < left.end;) {
                left.first += enqueue(near, &group.near, left, target);
                if (group.near.count == QUEUE)
                    single_by_rule(&group, i - members.first);
            }
        }
        if (group.near.count > 0)
            single_by_rule(&group, i - members.first);
    }
    single_by_closed_form(&group);
    for (int i = members.first; i < members.end; i++) {
        Quad u = group.sums[i - members.first];
        out[i] = add(out[i], vec3(u[0], u[1], u[2]));
    }
}

static void integrate_single(Near *near, const Surfaces *s, const Targets *targets, Range bodies,
                             Range which, Vec3 *out)
{
    if (!pack_triangles(near, s, bodies, s->single_density))
        return;
#pragma omp parallel for num_threads(near->cpu->threads) schedule(dynamic)
    for (int first = which.first; first < which.end; first += SINGLE_GROUP)
        correct_group(near, s, targets, bodies,
                      range_overlap(range(first, first + SINGLE_GROUP), which), out);
}

#endif
