/* The inner loop of the pair sum. Targets sit in the lanes while sources are broadcast one by one,
 * so it has no gather. Where the targets are the sources, each pair is visited once, and the source
 * gets its share as a reaction. */
#ifndef VCO_SIMD_PAIR_KERNEL_H
#define VCO_SIMD_PAIR_KERNEL_H

#include "kernels/cpu/simd/packed_points.h"

enum { TOGETHER = LANES >= 8 ? 3 : 2 }; /* by timing: more of them spill registers */
enum { BATCH = 512, BATCH_STRIDE = BATCH + 3 * CLUSTER };

/* Scalars for each source: f and a gap; or v, m, v . m and a gap. */
REAL_FUNCTION int strength_stride(GreenFunction green)
{
    return green == STOKESLET ? 4 : 8;
}

typedef struct {
    int count;
    int index[BATCH_STRIDE];
    scalar position[3 * BATCH_STRIDE]; /* relative to the targets' centre */
} SourceBatch;

/* Where there are reactions, each source's follows its strength. */
REAL_FUNCTION int source_stride(GreenFunction green, bool reacts)
{
    return strength_stride(green) + (reacts ? 4 : 0);
}

typedef struct {
    GreenFunction green;
    int degree; /* -1 in unbounded fluid */
    scalar radial[MAX_RADIAL_DEGREE + 1][2], core2;
} PairKernel;

/* What a batch's indices point into. */
typedef struct {
    scalar *strengths;
    int idle; /* a source that has no strength */
    /* The targets' strengths as arrays over their cluster, with the sign of the kernel at -r; or
     * NULL if there are no reactions. */
    const scalar *of_targets;
} PairSources;

REAL_FUNCTION void react(GreenFunction green, Radial part, Real3 r, const scalar *of_targets,
                         scalar *reaction)
{
    const Real3 nothing = {-REAL(0), -REAL(0), -REAL(0)}; /* adding to it costs nothing */
    Real3 u = green == STOKESLET ? add_stokeslet(nothing, part, r, load3(of_targets, CLUSTER))
                                 : add_stresslet(nothing, part, r, load3(of_targets, CLUSTER),
                                                 load3(of_targets + 3 * (size_t)CLUSTER, CLUSTER),
                                                 load(of_targets + 6 * (size_t)CLUSTER));
    add_sums_of_lanes((Quad *)reaction, u.x, u.y, u.z);
}

/* `green`, `reacts` and, for the usual tolerances, `degree` are constants where this is inlined.
 * One pair's chain of operations is longer than a core looks ahead, so TOGETHER pairs advance in
 * step. */
REAL_FUNCTION Real3 sum_batch_as(GreenFunction green, bool reacts, int degree,
                                 const PairKernel *kernel, PairSources sources,
                                 const SourceBatch *batch, Real3 target)
{
    Real3 u = zero3();
    real core2 = REAL(kernel->core2);
    for (int j = 0, count = batch->count; j < count; j += TOGETHER) {
        Real3 r[TOGETHER];
        real r2[TOGETHER];
        Radial radial[TOGETHER], smooth[TOGETHER] = {0};
        UNROLL
        for (int k = 0; k < TOGETHER; k++) {
            const scalar *x = batch->position + j + k;
            r[k] = sub3(real3(REAL(x[0]), REAL(x[BATCH_STRIDE]), REAL(x[2 * (size_t)BATCH_STRIDE])),
                        target);
            r2[k] = dot3(r[k], r[k]);
        }
        UNROLL
        for (int k = 0; k < TOGETHER; k++) {
            real inverse = inverse_distance(r2[k], core2);
            radial[k] = green == STOKESLET ? stokeslet_radial(inverse) : stresslet_radial(inverse);
        }
        if (degree >= 0)
            radials_at(kernel->radial, degree, TOGETHER, r2, smooth);
        UNROLL
        for (int k = 0; k < TOGETHER; k++) {
            scalar *f =
                sources.strengths + (size_t)batch->index[j + k] * source_stride(green, reacts);
            Radial part = degree < 0 ? radial[k] : real_space_part(radial[k], smooth[k], r2[k]);
            u = green == STOKESLET
                    ? add_stokeslet(u, part, r[k], broadcast3(f))
                    : add_stresslet(u, part, r[k], broadcast3(f), broadcast3(f + 3), REAL(f[6]));
            if (reacts)
                react(green, part, r[k], sources.of_targets, f + strength_stride(green));
        }
    }
    return u;
}

REAL_FUNCTION Real3 sum_batch_of(GreenFunction green, bool reacts, const PairKernel *kernel,
                                 PairSources sources, const SourceBatch *batch, Real3 target)
{
    switch (kernel->degree) {
    case -1:
        return sum_batch_as(green, reacts, -1, kernel, sources, batch, target);
#if SIMD_SINGLE && SIMD_BYTES >= 32
    case 4:
        return sum_batch_as(green, reacts, 4, kernel, sources, batch, target);
    case 8:
        return sum_batch_as(green, reacts, 8, kernel, sources, batch, target);
#endif
    default:
        return sum_batch_as(green, reacts, kernel->degree, kernel, sources, batch, target);
    }
}

/* Adds the batch to the velocities of one vector of targets. It must be padded to TOGETHER. */
static void sum_batch(const PairKernel *kernel, PairSources sources, const SourceBatch *batch,
                      const scalar *targets, scalar *velocities)
{
    Real3 u, x = load3(targets, CLUSTER);
    if (kernel->green == STOKESLET)
        u = sources.of_targets ? sum_batch_of(STOKESLET, true, kernel, sources, batch, x)
                               : sum_batch_of(STOKESLET, false, kernel, sources, batch, x);
    else
        u = sources.of_targets ? sum_batch_of(STRESSLET, true, kernel, sources, batch, x)
                               : sum_batch_of(STRESSLET, false, kernel, sources, batch, x);
    store3(velocities, CLUSTER, add3(load3(velocities, CLUSTER), u));
}

#endif
