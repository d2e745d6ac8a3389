/* Where the pair sum's reactions are added up. The targets are cut into a fixed number of sections.
 * Each has its own page for every cluster that it reaches, so threads share no sums, and the result
 * does not depend on which thread takes which section. */
#ifndef VCO_SIMD_REACTIONS_H
#define VCO_SIMD_REACTIONS_H

#include "kernels/cpu/simd/pair_kernel.h"

/* The first page has no strengths. The second has those of the targets, whose pairs among
 * themselves are visited from both ends. The reactions in these two are dropped. */
enum { IDLE_PAGE, OWN_PAGE, FIRST_PAGE };

typedef struct {
    const PointSum *sum;
    Buffer *pages;
    int *page_of; /* for each cluster, or 0 */
    int count;
} Section;

static size_t page_scalars(const PointSum *sum)
{
    return (size_t)CLUSTER * (size_t)source_stride(sum->plan.green, true);
}

static int *pages_of_section(const PointSum *sum, int section)
{
    return (int *)sum->page_tables.data + (size_t)section * (size_t)sum->own.clusters;
}

static Section open_section(const PointSum *sum, int section)
{
    int *page_of =
        memset(pages_of_section(sum, section), 0, (size_t)sum->own.clusters * sizeof(int));
    return (Section){sum, &sum->pages[section], page_of, FIRST_PAGE};
}

static void fill_page(const Section *section, int page, int cluster)
{
    const PointSum *sum = section->sum;
    size_t quads = (size_t)strength_stride(sum->plan.green) / 4;
    Quad *to = (Quad *)section->pages->data + (size_t)page * page_scalars(sum) / 4;
    const Quad *from = (const Quad *)sum->own.strengths.data + (size_t)cluster * CLUSTER * quads;
    for (int l = 0; l < CLUSTER; l++, from += quads, to += quads + 1) {
        to[0] = from[0];
        to[quads - 1] = from[quads - 1];
        to[quads] = (Quad){0};
    }
}

/* Makes room for so many more pages, and sets the targets' strengths. */
static bool turn_to_cluster(Section *section, int cluster, int more, scalar of_targets[7 * CLUSTER])
{
    const PointSum *sum = section->sum;
    size_t bytes = page_scalars(sum) * sizeof(scalar);
    if (!buffer_reserve(sum->cpu, section->pages, (size_t)(section->count + more) * bytes))
        return false;
    memset(section->pages->data, 0, bytes / CLUSTER);
    fill_page(section, OWN_PAGE, cluster);
    int stride = strength_stride(sum->plan.green);
    const scalar *f =
        (const scalar *)sum->own.strengths.data + (size_t)cluster * CLUSTER * (size_t)stride;
    for (int k = 0; k < stride - 1; k++)
        for (int l = 0; l < CLUSTER; l++)
            of_targets[k * CLUSTER + l] =
                sum->plan.green == STRESSLET && k / 3 != 1 ? -f[l * stride + k] : f[l * stride + k];
    return true;
}

static int page_for(Section *section, int cluster)
{
    if (!section->page_of[cluster])
        fill_page(section, section->page_of[cluster] = section->count++, cluster);
    return section->page_of[cluster];
}

static void add_reactions(const PointSum *sum, int sections, int cluster, Vec3 *out)
{
    size_t quads = (size_t)source_stride(sum->plan.green, true) / 4;
    Quad sums[CLUSTER] = {0};
    for (int section = 0; section < sections; section++) {
        size_t page = (size_t)pages_of_section(sum, section)[cluster];
        for (size_t l = 0; page && l < CLUSTER; l++)
            sums[l] +=
                ((const Quad *)sum->pages[section].data)[(page * CLUSTER + l + 1) * quads - 1];
    }
    const KdItem *items = (const KdItem *)sum->own.items.data + (size_t)cluster * CLUSTER;
    for (int l = 0; l < cluster_size(&sum->own, cluster); l++)
        out[items[l].index] = add(out[items[l].index], vec3(sums[l][0], sums[l][1], sums[l][2]));
}

#endif
