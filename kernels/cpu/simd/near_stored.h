/* Applies the corrections that near_assembly.h has stored. */
#ifndef VCO_SIMD_NEAR_STORED_H
#define VCO_SIMD_NEAR_STORED_H

#include "kernels/cpu/simd/near_assembly.h"
#include "kernels/cpu/simd/near_single.h"

/* The six products with v = (x, y, z) need v in three orders; the sums are untangled at the end. */
static Vec3 apply_row(const Entry *entries, Range row, const Quad *densities)
{
    Quad diagonal = {0}, first = {0}, second = {0};
    for (const Entry *e = entries + row.first; e < entries + row.end; e++) {
        Quad head, tail, v = densities[e->node];
        memcpy(&head, e->block, sizeof head);     /* xx yy zz xy */
        memcpy(&tail, e->block + 2, sizeof tail); /* zz xy xz yz */
        diagonal += head * v;
        first += tail * (Quad){v[3], v[1], v[2], v[2]};
        second += tail * (Quad){v[3], v[0], v[0], v[1]};
    }
    return vec3(diagonal[0] + first[1] + first[2], diagonal[1] + second[1] + first[3],
                diagonal[2] + second[2] + second[3]);
}

static void apply_stored(Near *near, const Surfaces *s, const Stored *stored, const Vec3 *density,
                         double factor, Range which, Vec3 *out)
{
    int count = s->bodies[s->viscous_bodies - 1].nodes.end;
    Quad *densities = buffer_reserve(near->cpu, &near->densities, (size_t)count * sizeof(Quad));
    const Range *rows = stored->rows.data;
    if (!densities)
        return;
#pragma omp parallel num_threads(near->cpu->threads)
    {
#pragma omp for
        for (int i = 0; i < count; i++) {
            Vec3 v = scale(factor, density[i]);
            densities[i] = (Quad){(scalar)v.x, (scalar)v.y, (scalar)v.z, 0};
        }
#pragma omp for schedule(dynamic, 128)
        for (int i = which.first; i < which.end; i++)
            if (range_count(rows[i]) > 0)
                out[i] = add(out[i], apply_row(stored->entries.buffer.data, rows[i], densities));
    }
}

static void near_double(Near *near, const Surfaces *s, Range which, Vec3 *out)
{
    apply_stored(near, s, &near->double_layer, s->double_density, 1, which, out);
}

static void near_single(Near *near, const Surfaces *s, const Targets *targets, Range bodies,
                        Range which, Vec3 *out)
{
    if (near->keeps_single && bodies.first == 0 && bodies.end >= s->viscous_bodies) {
        apply_stored(near, s, &near->single_layer, s->single_density, near->unit, which, out);
        bodies.first = s->viscous_bodies;
    }
    if (range_count(bodies) > 0)
        integrate_single(near, s, targets, bodies, which, out);
}

#endif
