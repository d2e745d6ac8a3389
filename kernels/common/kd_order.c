/* Each cell is cut across its longest side into a few slabs of whole groups. One counting sort
 * finds all the cuts; that it is approximate costs a little compactness and nothing else. */
#include "kernels/common/kd_order.h"

#include "kernels/common/box.h"

#include <string.h>

enum { MOST_BINS = 2048, TASK_SIZE = 1024 };

typedef struct {
    int axis;
    float low, sides[3]; /* the longest first, along `axis` */
} Extent;

static Extent extent_of(const KdItem *items, int count)
{
    float low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {0, 0, 0};
    for (int i = 0; i < count; i++)
#pragma GCC unroll 3
        for (int d = 0; d < 3; d++) {
            low[d] = low[d] < items[i].position[d] ? low[d] : items[i].position[d];
            high[d] = high[d] > items[i].position[d] ? high[d] : items[i].position[d];
        }
    /* The bias keeps rounding from choosing between equal sides. */
    int axis = high[1] - low[1] > 1.01F * (high[0] - low[0]);
    axis = high[2] - low[2] > 1.01F * (high[axis] - low[axis]) ? 2 : axis;
    Extent extent = {axis, low[axis], {0}};
    for (int d = 0; d < 3; d++)
        extent.sides[d] = high[(axis + d) % 3] - low[(axis + d) % 3];
    return extent;
}

/* As many slabs as would make `pieces` pieces nearly cubes. */
static int slab_count(Extent extent, int pieces)
{
    int slabs = 2;
    for (; slabs < pieces; slabs++) {
        float side = extent.sides[0] / ((float)slabs + 0.5F), across = (float)slabs + 0.5F;
        for (int d = 1; d < 3; d++)
            across *= extent.sides[d] > side ? extent.sides[d] / side : 1;
        if (across > (float)pieces)
            break;
    }
    return slabs;
}

static void sort_along(Extent extent, const KdItem *items, int count, KdItem *sorted)
{
    int first[MOST_BINS + 1], bins = count < MOST_BINS ? count : MOST_BINS;
    float factor = extent.sides[0] > 1e-30F ? ((float)bins - 0.5F) / extent.sides[0] : 0;
    memset(first, 0, ((size_t)bins + 1) * sizeof *first);
    for (int i = 0; i < count; i++)
        first[(int)((items[i].position[extent.axis] - extent.low) * factor) + 1]++;
    for (int b = 0, sum = 0; b < bins; b++)
        first[b] = sum += first[b];
    for (int i = 0; i < count; i++)
        sorted[first[(int)((items[i].position[extent.axis] - extent.low) * factor)]++] = items[i];
}

/* The items move between two arrays, and end in the one that `result` points into. */
// NOLINTNEXTLINE(misc-no-recursion): the depth is at most log2(count)
static void split(KdItem *items, KdItem *spare, int count, KdItem *result)
{
    if (count <= KD_GROUP) {
        memmove(result, items, (size_t)count * sizeof *items);
        return;
    }
    int64_t whole = KD_GROUP;
    while (whole * KD_GROUP < count)
        whole *= KD_GROUP;
    Extent extent = extent_of(items, count);
    int pieces = (int)((count + whole - 1) / whole), slabs = slab_count(extent, pieces);
    sort_along(extent, items, count, spare);
    for (int slab = 0; slab < slabs; slab++) {
        int first = (int)(whole * (pieces * slab / slabs));
        int size =
            (slab + 1 < slabs ? (int)(whole * (pieces * (slab + 1) / slabs)) : count) - first;
        if (count > TASK_SIZE) {
#pragma omp task
            split(spare + first, items + first, size, result + first);
            continue;
        }
        split(spare + first, items + first, size, result + first);
    }
}

void kd_halve(KdItem *group, int count)
{
    KdItem sorted[KD_GROUP];
    sort_along(extent_of(group, count), group, count, sorted);
    memcpy(group, sorted, (size_t)count * sizeof *group);
}

void kd_order(const Vec3 *points, int count, int threads, KdItem *items)
{
    Box bounds = box_of_points(points, count);
    double size = length(sub(bounds.high, bounds.low)), factor = size > 0 ? 1 / size : 0;
    for (int i = 0; i < count; i++) {
        Vec3 x = scale(factor, sub(points[i], bounds.low));
        items[i] = (KdItem){{(float)x.x, (float)x.y, (float)x.z}, i};
    }
#pragma omp parallel num_threads(threads) if (count > TASK_SIZE)
#pragma omp single
    split(items, items + count, count, items);
}
