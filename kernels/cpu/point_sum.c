#include "kernels/cpu/point_sum.h"

#include "kernels/cpu/kernel_set.h"

#include <stdlib.h>

enum { THREADED_POINTS = 1000, WRAP_BINS = 64 };

static void release_points(PointSet *set)
{
    free(set->wrapped.data);
    free(set->items.data);
    free(set->sorted.data);
    free(set->boxes.data);
    free(set->packed.data);
    free(set->strengths.data);
    free(set->tree.nodes.data);
}

static void sum_release(PointSum *sum)
{
    if (!sum)
        return;
    sum->kernels->fourier_release(sum);
    buffers_release(sum->hits, sum->cpu->threads);
    buffers_release(sum->pages, sum->most_sections);
    release_points(&sum->own);
    release_points(&sum->ghosts);
    release_points(&sum->other_targets);
    free(sum->page_tables.data);
    free(sum);
}

static PointSum *sum_new(Backend *self, const SumPlan *plan)
{
    Cpu *cpu = (Cpu *)self;
    PointSum *sum = cpu->failed ? NULL : cpu_allocate(cpu, sizeof *sum);
    if (!sum)
        return NULL;
    int sections = cpu->threads == 1 ? 1 : (int)fmin(8 * cpu->threads, 128 + 2 * cpu->threads);
    *sum = (PointSum){.cpu = cpu,
                      .kernels = cpu_kernels(cpu, plan->single_precision),
                      .plan = *plan,
                      .cell = cell_scaled(&plan->cell, 1 / plan->unit),
                      .hits = cpu_buffers(cpu, cpu->threads),
                      .most_sections = sections,
                      .pages = cpu_buffers(cpu, sections)};
    if (!sum->hits || !sum->pages || (plan->cell.periodic && !sum->kernels->fourier_prepare(sum))) {
        sum_release(sum);
        return NULL;
    }
    sum->plan.weights = sum->plan.window_factors = NULL;
    return sum;
}

static void sum_reshape(PointSum *sum, const Cell *cell, double unit)
{
    double start = omp_get_wtime();
    sum_plan_set_cell(&sum->plan, cell, unit);
    sum->cell = cell_scaled(cell, 1 / unit);
    sum->kernels->fourier_reshape(sum);
    cpu_charge(sum->cpu, STAGE_FOURIER, start);
}

/* The middle of the longest run of empty bins on a circle, in turns. */
static double widest_opening(uint64_t occupied)
{
    int longest = 0, end = 0;
    for (int bin = 0, run = 0; occupied && bin < 2 * WRAP_BINS; bin++) {
        run = occupied >> bin % WRAP_BINS & 1 ? 0 : run + 1;
        end = run > longest ? bin + 1 : end;
        longest = run > longest ? run : longest;
    }
    return fmod((end - longest / 2.0) / WRAP_BINS, 1);
}

static void mark_bins(const Cell *cell, const Vec3 *points, int count, uint64_t occupied[3])
{
    for (int i = 0; i < count; i++) {
        Vec3 s = cell_fractional(cell, points[i]);
        for (int d = 0; d < 3; d++)
            occupied[d] |= 1ULL << ((int64_t)floor(WRAP_BINS * component(s, d)) & (WRAP_BINS - 1));
    }
}

/* A corner for the cell that keeps a rank's points together, and so its bricks small. All sets
 * share it: a target must round exactly as the source at the same place does. */
static Vec3 wrapping_corner(const PointSum *sum, const Vec3 *own, int own_count,
                            const Vec3 *targets, int target_count)
{
    uint64_t occupied[3] = {0};
    if (sum->cpu->ranks > 1 || sum->plan.padded) {
        mark_bins(&sum->plan.cell, own, own_count, occupied);
        mark_bins(&sum->plan.cell, targets, sum->targets == &sum->own ? 0 : target_count, occupied);
    }
    return cell_cartesian(&sum->plan.cell,
                          vec3(widest_opening(occupied[0]), widest_opening(occupied[1]),
                               widest_opening(occupied[2])));
}

static void sort_points(const PointSum *sum, PointSet *set, Vec3 corner, const Vec3 *points,
                        int count)
{
    Cpu *cpu = sum->cpu;
    set->count = count;
    set->clusters = (count + CLUSTER - 1) / CLUSTER;
    Vec3 *wrapped = buffer_reserve(cpu, &set->wrapped, (size_t)count * sizeof(Vec3));
    KdItem *items = buffer_reserve(cpu, &set->items, kd_bytes((size_t)count));
    Vec3 *sorted = buffer_reserve(cpu, &set->sorted, (size_t)count * sizeof(Vec3));
    Box *boxes = buffer_reserve(cpu, &set->boxes, (size_t)set->clusters * sizeof(Box));
    if (cpu->failed)
        return;
    double shrink = 1 / sum->plan.unit;
#pragma omp parallel for num_threads(cpu->threads) if (count > THREADED_POINTS)
    for (int i = 0; i < count; i++)
        wrapped[i] =
            scale(shrink, sub(points[i], cell_floor(&sum->plan.cell, sub(points[i], corner))));
    kd_order(wrapped, count, cpu->threads, items);
#pragma omp parallel for num_threads(cpu->threads) if (count > THREADED_POINTS)
    for (int c = 0; c < set->clusters; c++) {
        int first = c * CLUSTER, size = cluster_size(set, c);
        kd_halve(items + first, size);
        for (int i = first; i < first + size; i++)
            sorted[i] = wrapped[items[i].index];
        boxes[c] = box_of_points(sorted + first, size);
    }
}

static void sum_locate(PointSum *sum, const Vec3 *sources, int own_count, int source_count,
                       const Vec3 *targets, int target_count)
{
    Cpu *cpu = sum->cpu;
    double start = omp_get_wtime();
    sum->targets =
        targets == sources && target_count == own_count ? &sum->own : &sum->other_targets;
    Vec3 corner = wrapping_corner(sum, sources, own_count, targets, target_count);
    sort_points(sum, &sum->own, corner, sources, own_count);
    sort_points(sum, &sum->ghosts, corner, own_count > 0 ? sources + own_count : sources,
                source_count - own_count);
    if (sum->targets != &sum->own)
        sort_points(sum, sum->targets, corner, targets, target_count);
    if (cpu->failed)
        return;
    wide_tree_fit(cpu, &sum->own.tree, &sum->cell, sum->own.boxes.data, sum->own.clusters);
    wide_tree_fit(cpu, &sum->ghosts.tree, &sum->cell, sum->ghosts.boxes.data, sum->ghosts.clusters);
    sum->kernels->pack_points(sum);
    cpu_charge(cpu, STAGE_SORT, start);
    if (!cpu->failed && sum->cell.periodic)
        sum->kernels->fourier_locate(sum);
}

static void sum_apply(PointSum *sum, const Vec3 *strengths, const Vec3 *area_vectors, Vec3 *out)
{
    if (!sum->cpu->failed)
        sum->kernels->real_space(sum, strengths, area_vectors, out);
    if (!sum->cpu->failed && sum->cell.periodic)
        sum->kernels->fourier(sum, out);
}

void cpu_offer_point_sums(Backend *table)
{
    table->sum_new = sum_new;
    table->sum_release = sum_release;
    table->sum_reshape = sum_reshape;
    table->sum_locate = sum_locate;
    table->sum_apply = sum_apply;
}
