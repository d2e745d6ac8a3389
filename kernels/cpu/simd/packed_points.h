/* Clusters of points in the kernels' precision, without losing the digits of close pairs. */
#ifndef VCO_SIMD_PACKED_POINTS_H
#define VCO_SIMD_PACKED_POINTS_H

#include "kernels/cpu/point_sum.h"
#include "kernels/cpu/simd/physics.h"

/* A point is origin + coarse + fine. The first two are multiples of a power of two, so that sums
 * of them are exact in single precision. */
typedef struct {
    scalar coarse[3 * CLUSTER], fine[3 * CLUSTER];
    Vec3 origin;
    bool uneven; /* it has a pair too close to be told apart from its centre */
} PackedCluster;

static const PackedCluster *packed_cluster(const PointSet *set, int cluster)
{
    return (const PackedCluster *)set->packed.data + cluster;
}

/* Adding and subtracting this rounds to a multiple of 2^-8. */
REAL_FUNCTION Vec3 coarse_part(Vec3 x)
{
    const Vec3 shifter = {0x1.8p44, 0x1.8p44, 0x1.8p44};
    return sub(add(x, shifter), shifter);
}

REAL_FUNCTION Real3 packed_points(const PackedCluster *packed, int lane, Real3 coarse, Real3 fine)
{
    return add3(add3(load3(packed->coarse + lane, CLUSTER), coarse),
                add3(load3(packed->fine + lane, CLUSTER), fine));
}

static bool has_pair_within(const PackedCluster *packed, int size, double limit)
{
    scalar points[3 * CLUSTER];
    for (int l = 0; l < CLUSTER; l += LANES)
        store3(points + l, CLUSTER, packed_points(packed, l, zero3(), zero3()));
    unsigned close = 0;
    for (int j = 0; j < size; j++)
        for (int l = 0; l < CLUSTER; l += LANES) {
            Real3 r =
                sub3(load3(points + l, CLUSTER), real3(REAL(points[j]), REAL(points[CLUSTER + j]),
                                                       REAL(points[2 * CLUSTER + j])));
            close |= lanes_less(dot3(r, r), REAL(limit * limit)) << l & ~(1U << j);
        }
    return (close & ((1U << size) - 1)) != 0;
}

/* A short cluster repeats its first point. */
static void pack_point_set(const PointSum *sum, PointSet *set)
{
    PackedCluster *packed =
        buffer_reserve(sum->cpu, &set->packed, (size_t)set->clusters * sizeof *packed);
    const Vec3 *points = set->sorted.data;
    const Box *boxes = set->boxes.data;
    if (!packed)
        return;
#pragma omp parallel for num_threads(sum->cpu->threads) if (set->clusters > 64)
    for (int c = 0; c < set->clusters; c++) {
        packed[c].origin = coarse_part(box_center(boxes[c]));
        for (int l = 0, size = cluster_size(set, c); l < CLUSTER; l++) {
            Vec3 x = sub(points[c * CLUSTER + (l < size ? l : 0)], packed[c].origin),
                 coarse = coarse_part(x);
            put_vec3(packed[c].coarse + l, CLUSTER, coarse);
            put_vec3(packed[c].fine + l, CLUSTER, sub(x, coarse));
        }
        packed[c].uneven =
            SIMD_SINGLE && set == sum->targets &&
            has_pair_within(&packed[c], cluster_size(set, c),
                            3e-7 * length(box_half(boxes[c])) / fmax(sum->plan.tolerance, 1e-5));
    }
}

static void pack_points(PointSum *sum)
{
    pack_point_set(sum, &sum->own);
    pack_point_set(sum, &sum->ghosts);
    if (sum->targets != &sum->own)
        pack_point_set(sum, sum->targets);
}

#endif
