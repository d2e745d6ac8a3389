/* The state of the local correction on the CPU. Lengths are in its unit. */
#ifndef VCO_CPU_NEAR_H
#define VCO_CPU_NEAR_H

#include "kernels/cpu/wide_tree.h"

/* Each thread's scratch buffers. */
enum {
    SCRATCH_HITS,
    SCRATCH_RUNS,
    SCRATCH_ITEMS,
    SCRATCH_NODES,
    SCRATCH_SLOTS,
    SCRATCH_TALLY, /* holds zeros between uses */
    SCRATCHES
};

/* A correction as a sparse matrix. */
typedef struct {
    Buffer rows; /* a Range of entries for each target */
    Pool entries;
} Stored;

struct Near {
    Cpu *cpu;
    const KernelSet *kernels;
    double unit;
    Buffer *scratch;

    Buffer packed_patches, patch_boxes, patch_centres, patch_order, sorted_boxes;
    WideTree tree;
    Buffer runs_of;
    Pool runs, triangles;

    Buffer records, anchors;           /* for each triangle */
    Buffer packed_nodes;               /* of the viscous bodies */
    Buffer cluster_bounds, proxies;    /* of their trees */
    Stored double_layer, single_layer; /* of the viscous bodies */
    bool keeps_single;                 /* `single_layer` is stored too, for the present lists */
    Buffer densities;
};

static inline Buffer *near_scratch(const Near *near, int which)
{
    return &near->scratch[omp_get_thread_num() * SCRATCHES + which];
}

/* Sorts patch_boxes into the tree; patch_order then maps its hits to patches. */
void near_index_patches(Near *near, const Surfaces *s);

#endif
