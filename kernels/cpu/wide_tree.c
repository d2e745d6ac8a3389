#include "kernels/cpu/wide_tree.h"

static void clear_nodes(TreeNode *nodes, int count)
{
    for (int n = 0; n < count; n++)
        for (int d = 0; d < 3; d++)
            for (int c = 0; c < FAN; c++) {
                nodes[n].low[d][c] = INFINITY;
                nodes[n].high[d][c] = -INFINITY;
            }
}

static void enter_box(const WideTree *tree, int index, Box box)
{
    const double low[3] = {box.low.x, box.low.y, box.low.z};
    const double high[3] = {box.high.x, box.high.y, box.high.z};
    for (int level = 0; level < tree->levels; level++, index /= FAN) {
        TreeNode *node = (TreeNode *)tree->nodes.data + tree->level_first[level] + index / FAN;
        for (int d = 0, c = index % FAN; d < 3; d++) {
            float below = at_most(low[d]), above = at_least(high[d]);
            node->low[d][c] = below < node->low[d][c] ? below : node->low[d][c];
            node->high[d][c] = above > node->high[d][c] ? above : node->high[d][c];
        }
    }
}

void wide_tree_fit(Cpu *cpu, WideTree *tree, const Cell *cell, const Box *boxes, int count)
{
    int total = 0, width = count;
    tree->levels = 0;
    do {
        width = width > FAN ? (width + FAN - 1) / FAN : 1;
        tree->level_first[tree->levels++] = total;
        total += width;
    } while (width > 1);
    if (!buffer_reserve(cpu, &tree->nodes, (size_t)total * sizeof(TreeNode)))
        return;
    clear_nodes(tree->nodes.data, total);
    tree->cell = *cell;
    tree->fractional = box_empty();
    for (int i = 0; i < count; i++) {
        enter_box(tree, i, boxes[i]);
        tree->fractional = box_union(tree->fractional, fractional_range(cell, boxes[i], 0));
    }
}
