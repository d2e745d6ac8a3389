/* The pair sum: Ewald's real-space part, or all pairs in unbounded fluid. */
#ifndef VCO_SIMD_REAL_SPACE_H
#define VCO_SIMD_REAL_SPACE_H

#include "kernels/cpu/simd/pair_sieve.h"
#include "kernels/cpu/simd/reactions.h"
#include "kernels/cpu/simd/tree_walk.h"

/* Zeros follow, up to the end of a further cluster. */
static void pack_strengths(const PointSum *sum, PointSet *set, const Vec3 *strengths,
                           const Vec3 *area_vectors)
{
    int count = set->count;
    size_t stride = (size_t)strength_stride(sum->plan.green);
    scalar *packed = buffer_reserve(sum->cpu, &set->strengths,
                                    ((size_t)count + CLUSTER) * stride * sizeof(scalar));
    const KdItem *items = set->items.data;
    double shrink = 1 / sum->plan.unit;
    if (!packed)
        return;
    memset(packed + (size_t)count * stride, 0, CLUSTER * stride * sizeof(scalar));
#pragma omp parallel for num_threads(sum->cpu->threads) if (count > 1000)
    for (int i = 0; i < count; i++) {
        scalar *to = packed + (size_t)i * stride;
        Vec3 v = strengths[items[i].index];
        to[stride - 1] = 0;
        if (sum->plan.green == STOKESLET) {
            put_vec3(to, 1, scale(shrink, v));
        } else {
            Vec3 m = scale(shrink * shrink, area_vectors[items[i].index]);
            put_vec3(to, 1, v);
            put_vec3(to + 3, 1, m);
            to[6] = (scalar)dot(v, m);
        }
    }
}

/* A cluster of targets, and the frame in which they and their sources are rounded. */
typedef struct {
    const PointSum *sum;
    const PairKernel *kernel;
    int cluster;
    Box box;
    Vec3 origin;
    scalar targets[3 * CLUSTER], velocities[3 * CLUSTER];
} Frame;

static void place_frame(Frame *frame, Box box)
{
    const PackedCluster *packed = packed_cluster(frame->sum->targets, frame->cluster);
    frame->box = box;
    frame->origin = coarse_part(box_center(box));
    for (int l = 0; l < CLUSTER; l += LANES) {
        store3(
            frame->targets + l, CLUSTER,
            packed_points(packed, l, broadcast_vec3(sub(packed->origin, frame->origin)), zero3()));
        store3(frame->velocities + l, CLUSTER, zero3());
    }
}

/* Adds the batch to the frame's velocities, and empties it. */
static void drain_batch(Frame *frame, PairSources sources, SourceBatch *batch)
{
    SourceBatch sieved, *kept = frame->kernel->degree < 0 ? batch : &sieved;
    pad_batch(batch, LANES, sources.idle, 1e9);
    for (int l = 0; l < CLUSTER; l += LANES) {
        if (kept != batch)
            sieve_batch(batch, frame->targets + l, 2, kept);
        pad_batch(kept, TOGETHER, sources.idle, 0);
        sum_batch(frame->kernel, sources, kept, frame->targets + l, frame->velocities + l);
        sources.of_targets = sources.of_targets ? sources.of_targets + LANES : NULL;
    }
    batch->count = 0;
}

/* With a section, earlier clusters have already given their share as reactions; but an uneven one
 * neither gives nor takes any. */
static void add_sources(Frame *frame, const PointSet *set, Section *section)
{
    const PointSum *sum = frame->sum;
    double reach = sum->cell.periodic ? M_SQRT2 : INFINITY;
    Buffer *found = &sum->hits[omp_get_thread_num()];
    int hit_count =
        set->count > 0 ? wide_tree_find(sum->cpu, &set->tree, frame->box, reach, found) : 0;
    const Hit *hits = found->data;
    scalar of_targets[7 * CLUSTER];
    if (section && !turn_to_cluster(section, frame->cluster, hit_count, of_targets))
        return;
    PairSources sources = section ? (PairSources){section->pages->data, IDLE_PAGE, of_targets}
                                  : (PairSources){set->strengths.data, set->count, NULL};
    SourceBatch batch;
    batch.count = 0;
    Sieve sieve = {.middle = broadcast_vec3(sub(box_center(frame->box), frame->origin)),
                   .half = broadcast_vec3(box_half(frame->box)),
                   .reach2 = REAL(reach * reach)};
    for (int h = 0; h < hit_count; h++) {
        if (h == 0 || memcmp(&hits[h].image, &hits[h - 1].image, sizeof(Image)) != 0) {
            Vec3 shift = sub(cell_shift(&sum->cell, hits[h].image), frame->origin);
            sieve.coarse = coarse_part(shift);
            sieve.fine = broadcast_vec3(sub(shift, sieve.coarse));
        }
        int cluster = hits[h].box;
        if (section && cluster < frame->cluster && !packed_cluster(set, cluster)->uneven)
            continue;
        int page = !section                    ? cluster
                   : cluster == frame->cluster ? OWN_PAGE
                                               : page_for(section, cluster);
        sieve_cluster(set, cluster, page * CLUSTER, &sieve, &batch);
        if (batch.count >= BATCH)
            drain_batch(frame, sources, &batch);
    }
    if (batch.count > 0)
        drain_batch(frame, sources, &batch);
}

/* Each point of an uneven cluster gets a frame of its own. */
static void sum_onto_cluster(const PointSum *sum, const PairKernel *kernel, Section *section,
                             int cluster, Vec3 *out)
{
    const PointSet *set = sum->targets;
    bool uneven = packed_cluster(set, cluster)->uneven;
    const KdItem *items = (const KdItem *)set->items.data + (size_t)cluster * CLUSTER;
    const Vec3 *points = (const Vec3 *)set->sorted.data + (size_t)cluster * CLUSTER;
    for (int l = 0; l < cluster_size(set, cluster); l++)
        __builtin_prefetch(&out[items[l].index]);
    Frame frame;
    frame.sum = sum;
    frame.kernel = kernel;
    frame.cluster = cluster;
    for (int l = 0; l < cluster_size(set, cluster); l++) {
        if (l == 0 || uneven) {
            place_frame(&frame, uneven ? (Box){points[l], points[l]}
                                       : ((const Box *)set->boxes.data)[cluster]);
            add_sources(&frame, &sum->own, uneven ? NULL : section);
            add_sources(&frame, &sum->ghosts, NULL);
        }
        const scalar *u = frame.velocities + l;
        out[items[l].index] =
            add(out[items[l].index], vec3(u[0], u[CLUSTER], u[2 * (size_t)CLUSTER]));
    }
}

static void sum_mutually(PointSum *sum, const PairKernel *kernel, Vec3 *out)
{
    Cpu *cpu = sum->cpu;
    int clusters = sum->own.clusters,
        sections = sum->most_sections < clusters ? sum->most_sections : clusters;
    if (!buffer_reserve(cpu, &sum->page_tables, (size_t)sections * (size_t)clusters * sizeof(int)))
        return;
#pragma omp parallel num_threads(cpu->threads)
    {
#pragma omp for schedule(dynamic)
        for (int k = 0; k < sections; k++) {
            Section section = open_section(sum, k);
            for (Range part = range_part(range(0, clusters), k, sections); part.first < part.end;
                 part.first++)
                sum_onto_cluster(sum, kernel, &section, part.first, out);
        }
#pragma omp for nowait
        for (int c = 0; c < clusters; c++)
            if (!packed_cluster(&sum->own, c)->uneven)
                add_reactions(sum, sections, c, out);
    }
}

static void real_space(PointSum *sum, const Vec3 *strengths, const Vec3 *area_vectors, Vec3 *out)
{
    Cpu *cpu = sum->cpu;
    const SumPlan *plan = &sum->plan;
    double start = omp_get_wtime(), core = plan->core / plan->unit;
    PairKernel kernel = {.green = plan->green,
                         .degree = plan->cell.periodic ? plan->radial_degree : -1,
                         .core2 = (scalar)fmax(core * core, 1e-24)};
    for (int d = 0; d <= kernel.degree; d++)
        for (int k = 0; k < 2; k++)
            kernel.radial[d][k] = (scalar)plan->radial[d][k];
    pack_strengths(sum, &sum->own, strengths, area_vectors);
    if (sum->ghosts.count > 0)
        pack_strengths(sum, &sum->ghosts, strengths + sum->own.count,
                       area_vectors ? area_vectors + sum->own.count : NULL);
    if (cpu->failed)
        return;
    if (sum->targets == &sum->own) {
        sum_mutually(sum, &kernel, out);
    } else {
#pragma omp parallel for num_threads(cpu->threads) schedule(dynamic, 4)
        for (int c = 0; c < sum->targets->clusters; c++)
            sum_onto_cluster(sum, &kernel, NULL, c, out);
    }
    cpu_charge(cpu, STAGE_REAL_SPACE, start);
}

#endif
