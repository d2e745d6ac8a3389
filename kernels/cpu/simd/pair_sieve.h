/* Chooses the sources for some targets: first by their distance from a cluster's box, and then from
 * each of a vector's targets. Positions are rounded only once they are relative to the targets'
 * centre. */
#ifndef VCO_SIMD_PAIR_SIEVE_H
#define VCO_SIMD_PAIR_SIEVE_H

#include "kernels/cpu/simd/pair_kernel.h"

/* What leads from a source in one image to the frame, and the targets' box there. */
typedef struct {
    Vec3 coarse;
    Real3 fine, middle, half;
    real reach2;
} Sieve;

REAL_FUNCTION void sieve_cluster(const PointSet *sources, int cluster, int first_index,
                                 const Sieve *sieve, SourceBatch *batch)
{
    const PackedCluster *packed = packed_cluster(sources, cluster);
    unsigned present = (1U << cluster_size(sources, cluster)) - 1;
    Real3 coarse = broadcast_vec3(add(packed->origin, sieve->coarse));
    for (int l = 0; l < CLUSTER; l += LANES) {
        Real3 x = packed_points(packed, l, coarse, sieve->fine);
        unsigned chosen =
            lanes_less(box_distance2(sub3(x, sieve->middle), sieve->half), sieve->reach2) &
            present >> l;
        scalar *to = batch->position + batch->count;
        store_chosen(to, x.x, chosen);
        store_chosen(to + BATCH_STRIDE, x.y, chosen);
        store_chosen(to + 2 * (size_t)BATCH_STRIDE, x.z, chosen);
        store_chosen_indices(batch->index + batch->count, first_index + l, chosen);
        batch->count += __builtin_popcount(chosen);
    }
}

/* Keeps the sources that are within reach of one of a vector's targets. A square is expanded here,
 * so it is only good to a margin. */
static void sieve_batch(const SourceBatch *batch, const scalar *targets, scalar reach2,
                        SourceBatch *kept)
{
    real terms[LANES][4];
    for (int l = 0; l < LANES; l++) {
        Real3 x =
            real3(REAL(targets[l]), REAL(targets[CLUSTER + l]), REAL(targets[2 * CLUSTER + l]));
        store3((scalar *)terms[l], LANES, scale3(REAL(-2), x));
        terms[l][3] = REAL(1 - 1e-5) * dot3(x, x) - REAL(reach2);
    }
    int count = 0;
    for (int j = 0; j < batch->count; j += LANES) {
        Real3 y = load3(batch->position + j, BATCH_STRIDE);
        real least = REAL(INFINITY);
        UNROLL
        for (int l = 0; l < LANES; l++)
            least = real_min(least, y.x * terms[l][0] +
                                        (y.y * terms[l][1] + (y.z * terms[l][2] + terms[l][3])));
        unsigned chosen = lanes_less(least, REAL(-1 + 1e-5) * dot3(y, y));
        scalar *to = kept->position + count;
        store_chosen(to, y.x, chosen);
        store_chosen(to + BATCH_STRIDE, y.y, chosen);
        store_chosen(to + 2 * (size_t)BATCH_STRIDE, y.z, chosen);
        copy_chosen_indices(kept->index + count, batch->index + j, chosen);
        count += __builtin_popcount(chosen);
    }
    kept->count = count;
}

REAL_FUNCTION void pad_batch(SourceBatch *batch, int count, int idle, double place)
{
    for (int j = batch->count; j < batch->count + count; j++) {
        put_vec3(batch->position + j, BATCH_STRIDE, vec3(place, 0, 0));
        batch->index[j] = idle;
    }
}

#endif
