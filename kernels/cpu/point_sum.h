/* The state of a point sum on the CPU. Lengths are in the plan's unit. */
#ifndef VCO_CPU_POINT_SUM_H
#define VCO_CPU_POINT_SUM_H

#include "kernels/common/kd_order.h"
#include "kernels/cpu/wide_tree.h"

/* Points go in clusters of this many neighbours; only the last may be short. */
enum { CLUSTER = 16 };

typedef struct {
    int count, clusters;
    Buffer wrapped; /* Vec3, in the caller's order */
    Buffer items;   /* KdItem: the caller's index of each sorted point */
    Buffer sorted;  /* Vec3 */
    Buffer boxes;   /* Box, for each cluster */
    Buffer packed;  /* for each cluster, its points in the kernels' precision */
    /* These two only of sources. */
    Buffer strengths; /* sorted */
    WideTree tree;    /* of the clusters */
} PointSet;

typedef struct Fourier Fourier;

struct PointSum {
    Cpu *cpu;
    const KernelSet *kernels;
    SumPlan plan; /* its arrays are gone once the transforms are prepared */
    Cell cell;
    PointSet own, ghosts, other_targets;
    PointSet *targets; /* the first or the last of those */
    Buffer *hits;      /* for each thread */
    int most_sections; /* as in simd/reactions.h */
    Buffer *pages, page_tables;
    Fourier *fourier;
};

static inline int cluster_size(const PointSet *set, int cluster)
{
    return set->count - cluster * CLUSTER < CLUSTER ? set->count - cluster * CLUSTER : CLUSTER;
}

#endif
