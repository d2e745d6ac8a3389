/* The search of a WideTree. */
#ifndef VCO_SIMD_TREE_WALK_H
#define VCO_SIMD_TREE_WALK_H

#include "kernels/cpu/simd/vector.h"
#include "kernels/cpu/wide_tree.h"

/* A box may reach across this many images. */
static const double MOST_IMAGES = 1e6;

typedef struct {
    float low[3], high[3], radius2;
} Query;

REAL_FUNCTION real load_floats(const float *from)
{
    float __attribute__((vector_size(LANES * sizeof(float)))) floats;
    memcpy(&floats, from, sizeof floats);
    return __builtin_convertvector(floats, real);
}

static unsigned children_in_reach(const TreeNode *node, const Query *query)
{
    unsigned found = 0;
    UNROLL
    for (int c = 0; c < FAN; c += LANES) {
        real distance2 = REAL(0);
        UNROLL
        for (int d = 0; d < 3; d++) {
            real above = load_floats(node->low[d] + c) - REAL(query->high[d]),
                 below = REAL(query->low[d]) - load_floats(node->high[d] + c);
            real gap = real_max(real_max(above, below), REAL(0));
            distance2 += gap * gap;
        }
        found |= lanes_less(distance2, REAL(query->radius2)) << c;
    }
    return found;
}

/* A depth-first walk. pending[level] holds the children of node[level] still to be visited. */
static int find_in_image(Cpu *cpu, const WideTree *tree, const Query *query, Image image,
                         Buffer *hits, int count)
{
    const TreeNode *nodes = tree->nodes.data;
    unsigned pending[MAX_TREE_LEVELS];
    int node[MAX_TREE_LEVELS], level = tree->levels - 1;
    node[level] = 0;
    pending[level] = children_in_reach(&nodes[tree->level_first[level]], query);
    while (level < tree->levels) {
        if (!pending[level]) {
            level++;
        } else if (level == 0) {
            Hit *list = buffer_reserve(cpu, hits, (size_t)(count + FAN) * sizeof(Hit));
            for (; list && pending[0]; pending[0] &= pending[0] - 1)
                list[count++] = (Hit){node[0] * FAN + __builtin_ctz(pending[0]), image};
            level++;
        } else {
            int child = node[level] * FAN + __builtin_ctz(pending[level]);
            pending[level] &= pending[level] - 1;
            node[--level] = child;
            pending[level] = children_in_reach(&nodes[tree->level_first[level] + child], query);
        }
    }
    return count;
}

static Query query_in_image(const Cell *cell, Box box, double radius, Image image)
{
    Vec3 shift = cell_shift(cell, image), low = sub(box.low, shift), high = sub(box.high, shift);
    return (Query){{at_most(low.x), at_most(low.y), at_most(low.z)},
                   {at_least(high.x), at_least(high.y), at_least(high.z)},
                   fminf(at_least(radius * radius), 1e37F)};
}

/* Fills `hits` with every box within `radius` of `box`, and perhaps a few more, and returns their
 * number. Those of one image follow each other. */
static int wide_tree_find(Cpu *cpu, const WideTree *tree, Box box, double radius, Buffer *hits)
{
    Box images = {{0, 0, 0}, {0, 0, 0}};
    if (tree->cell.periodic) {
        Box own = fractional_range(&tree->cell, box, radius);
        images = (Box){sub(own.low, tree->fractional.high), sub(own.high, tree->fractional.low)};
    }
    Vec3 span = add(sub(images.high, images.low), vec3(1, 1, 1));
    if (!(span.x * span.y * span.z < MOST_IMAGES)) {
        Error err;
        error_set(&err, VCO_FAILED, "a surface's triangles are far larger than the periodic cell");
        cpu_fail(cpu, &err);
        return 0;
    }
    int count = 0;
    for (int a = (int)ceil(images.low.x); a <= images.high.x; a++)
        for (int b = (int)ceil(images.low.y); b <= images.high.y; b++)
            for (int c = (int)ceil(images.low.z); c <= images.high.z; c++) {
                Image image = {{a, b, c}};
                Query query = query_in_image(&tree->cell, box, radius, image);
                count = find_in_image(cpu, tree, &query, image, hits, count);
            }
    return count;
}

#endif
