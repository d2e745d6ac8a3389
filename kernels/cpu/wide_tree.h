/* Finds which of many boxes, in which periodic images, come near a given box. Unlike a BoxTree it
 * is built whole and in single precision, for the vector kernels to search from many threads. */
#ifndef VCO_CPU_WIDE_TREE_H
#define VCO_CPU_WIDE_TREE_H

#include "kernels/common/box.h"
#include "kernels/cpu/context.h"

enum { MAX_TREE_LEVELS = 8 };

/* Each node has 16 children, which are tested side by side. Start it as zero. */
typedef struct {
    Buffer nodes;
    int level_first[MAX_TREE_LEVELS], levels;
    Cell cell;
    Box fractional; /* the range of the boxes' fractional coordinates */
} WideTree;

typedef struct {
    int box;
    Image image; /* add cell_shift(image) to the box */
} Hit;

enum { FAN = 16 };

typedef struct {
    float low[3][FAN], high[3][FAN];
} TreeNode;

/* Rounds outward, so that single precision loses no neighbour. */
static inline float at_most(double x)
{
    return (float)(x - 1e-6 * (fabs(x) + 1));
}

static inline float at_least(double x)
{
    return -at_most(-x);
}

static inline Box fractional_range(const Cell *cell, Box box, double radius)
{
    Vec3 half = box_half(box);
    double reach[3];
    for (int d = 0; d < 3; d++) {
        Vec3 dual = cell->dual[d];
        reach[d] = dot(vec3(fabs(dual.x), fabs(dual.y), fabs(dual.z)), half) +
                   (radius > 0 ? radius * length(dual) : 0) + 1e-9;
    }
    Vec3 middle = cell_fractional(cell, box_center(box)), out = vec3(reach[0], reach[1], reach[2]);
    return (Box){sub(middle, out), add(middle, out)};
}

/* Searches are fast if the boxes are in kd_order. Lengths should be of order one. */
void wide_tree_fit(Cpu *cpu, WideTree *tree, const Cell *cell, const Box *boxes, int count);

#endif
