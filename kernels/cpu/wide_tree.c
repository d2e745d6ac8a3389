#include "kernels/cpu/wide_tree.h"

static void clear_node(TreeNode *node)
{
    for (int d = 0; d < 3; d++)
        for (int c = 0; c < FAN; c++) {
            node->low[d][c] = INFINITY;
            node->high[d][c] = -INFINITY;
        }
}

/* Returns the range of the boxes' fractional coordinates. */
static Box fill_leaf(TreeNode *leaf, const Cell *cell, const Box *boxes, int count)
{
    Box fractional = box_empty();
    clear_node(leaf);
    for (int c = 0; c < count && c < FAN; c++) {
        for (int d = 0; d < 3; d++) {
            leaf->low[d][c] = at_most(component(boxes[c].low, d));
            leaf->high[d][c] = at_least(component(boxes[c].high, d));
        }
        fractional = box_union(fractional, fractional_range(cell, boxes[c], 0));
    }
    return fractional;
}

static void fill_parent(TreeNode *node, const TreeNode *children, int count)
{
    clear_node(node);
    for (int c = 0; c < count && c < FAN; c++)
        for (int d = 0; d < 3; d++)
            for (int k = 0; k < FAN; k++) {
                float low = children[c].low[d][k], high = children[c].high[d][k];
                node->low[d][c] = low < node->low[d][c] ? low : node->low[d][c];
                node->high[d][c] = high > node->high[d][c] ? high : node->high[d][c];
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
    TreeNode *nodes = buffer_reserve(cpu, &tree->nodes, (size_t)total * sizeof *nodes);
    if (!nodes)
        return;
    Box fractional = box_empty();
    int leaves = tree->levels > 1 ? tree->level_first[1] : 1;
#pragma omp parallel for num_threads(cpu->threads) reduction(unite : fractional) if (leaves > 16)
    for (int n = 0; n < leaves; n++)
        fractional = box_union(
            fractional, fill_leaf(&nodes[n], cell, boxes + (size_t)n * FAN, count - n * FAN));
    tree->cell = *cell;
    tree->fractional = fractional;
    for (int level = 1; level < tree->levels; level++) {
        TreeNode *parent = nodes + tree->level_first[level];
        for (int c = tree->level_first[level - 1]; c < tree->level_first[level]; c += FAN)
            fill_parent(parent++, nodes + c, tree->level_first[level] - c);
    }
}
