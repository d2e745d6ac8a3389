/* Each cell is cut across its longest side into a few slabs of whole groups. One counting sort
 * finds all the cuts; that it is approximate costs a little compactness and nothing else. */
#include "kernels/common/kd_order.h"

#include "kernels/common/box.h"
#include "kernels/common/range.h"

#include <string.h>

enum { MOST_BINS = 2048, TASK_SIZE = 1024, MANY = 32768, SORT_TASKS = 8 };

typedef struct {
    int axis;
    float low, sides[3]; /* the longest first, along `axis` */
} Extent;

static Extent extent_between(const float low[3], const float high[3])
{
    /* The bias keeps rounding from choosing between equal sides. */
    int axis = high[1] - low[1] > 1.01F * (high[0] - low[0]);
    axis = high[2] - low[2] > 1.01F * (high[axis] - low[axis]) ? 2 : axis;
    Extent extent = {axis, low[axis], {0}};
    for (int d = 0; d < 3; d++)
        extent.sides[d] = high[(axis + d) % 3] - low[(axis + d) % 3];
    return extent;
}

typedef struct {
    float low[3], high[3];
} Bounds;

static Bounds bounds_of(const KdItem *items, Range part)
{
    Bounds b = {{INFINITY, INFINITY, INFINITY}, {0, 0, 0}};
    for (int i = part.first; i < part.end; i++)
#pragma GCC unroll 3
        for (int d = 0; d < 3; d++) {
            b.low[d] = b.low[d] < items[i].position[d] ? b.low[d] : items[i].position[d];
            b.high[d] = b.high[d] > items[i].position[d] ? b.high[d] : items[i].position[d];
        }
    return b;
}

static Extent extent_of(const KdItem *items, int count)
{
    Bounds b = bounds_of(items, range(0, count));
    return extent_between(b.low, b.high);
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

typedef struct {
    int axis, count;
    float low, factor;
} Bins;

static Bins bins_along(Extent extent, int items)
{
    int count = items < MOST_BINS ? items : MOST_BINS;
    return (Bins){extent.axis, count, extent.low,
                  extent.sides[0] > 1e-30F ? ((float)count - 0.5F) / extent.sides[0] : 0};
}

static int bin_of(Bins bins, const KdItem *item)
{
    return (int)((item->position[bins.axis] - bins.low) * bins.factor);
}

static inline void count_in_bins(Bins bins, const KdItem *items, Range part, int *counts)
{
    memset(counts, 0, (size_t)bins.count * sizeof *counts);
    for (int i = part.first; i < part.end; i++)
        counts[bin_of(bins, &items[i])]++;
}

static inline void counts_to_places(Bins bins, int (*counts)[MOST_BINS], int parts)
{
    for (int b = 0, sum = 0; b < bins.count; b++)
        for (int p = 0; p < parts; p++) {
            sum += counts[p][b];
            counts[p][b] = sum - counts[p][b];
        }
}

static inline void deal(Bins bins, const KdItem *items, Range part, int *places, KdItem *sorted)
{
    for (int i = part.first; i < part.end; i++)
        sorted[places[bin_of(bins, &items[i])]++] = items[i];
}

/* Sorts along the longest side, and returns the extent. */
static Extent sort_few(const KdItem *items, int count, KdItem *sorted)
{
    int places[1][MOST_BINS];
    Extent extent = extent_of(items, count);
    Bins bins = bins_along(extent, count);
    count_in_bins(bins, items, range(0, count), places[0]);
    counts_to_places(bins, places, 1);
    deal(bins, items, range(0, count), places[0], sorted);
    return extent;
}

/* The same, to the last item, by several threads. */
__attribute__((noinline)) static Extent sort_many(const KdItem *items, int count, KdItem *sorted)
{
    int places[SORT_TASKS][MOST_BINS];
    Bounds parts[SORT_TASKS];
    Range all = range(0, count);
#pragma omp taskloop shared(parts) num_tasks(SORT_TASKS)
    for (int p = 0; p < SORT_TASKS; p++)
        parts[p] = bounds_of(items, range_part(all, p, SORT_TASKS));
    for (int p = 1; p < SORT_TASKS; p++)
        for (int d = 0; d < 3; d++) {
            parts[0].low[d] = fminf(parts[0].low[d], parts[p].low[d]);
            parts[0].high[d] = fmaxf(parts[0].high[d], parts[p].high[d]);
        }
    Extent extent = extent_between(parts[0].low, parts[0].high);
    Bins bins = bins_along(extent, count);
#pragma omp taskloop shared(places) num_tasks(SORT_TASKS)
    for (int p = 0; p < SORT_TASKS; p++)
        count_in_bins(bins, items, range_part(all, p, SORT_TASKS), places[p]);
    counts_to_places(bins, places, SORT_TASKS);
#pragma omp taskloop shared(places) num_tasks(SORT_TASKS)
    for (int p = 0; p < SORT_TASKS; p++)
        deal(bins, items, range_part(all, p, SORT_TASKS), places[p], sorted);
    return extent;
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
    Extent extent = (count > MANY ? sort_many : sort_few)(items, count, spare);
    int pieces = (int)((count + whole - 1) / whole), slabs = slab_count(extent, pieces);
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
    sort_few(group, count, sorted);
    memcpy(group, sorted, (size_t)count * sizeof *group);
}

void kd_order(const Vec3 *points, int count, int threads, KdItem *items)
{
    Box bounds = box_empty();
#pragma omp parallel for num_threads(threads) reduction(unite : bounds) if (count > 4 * TASK_SIZE)
    for (int i = 0; i < count; i++)
        bounds = box_with(bounds, points[i]);
    double size = length(sub(bounds.high, bounds.low)), factor = size > 0 ? 1 / size : 0;
#pragma omp parallel for num_threads(threads) if (count > 4 * TASK_SIZE)
    for (int i = 0; i < count; i++) {
        Vec3 x = scale(factor, sub(points[i], bounds.low));
        items[i] = (KdItem){{(float)x.x, (float)x.y, (float)x.z}, i};
    }
#pragma omp parallel num_threads(threads) if (count > TASK_SIZE)
#pragma omp single
    split(items, items + count, count, items);
}
