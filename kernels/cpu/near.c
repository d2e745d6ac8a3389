#include "kernels/cpu/near.h"

#include "kernels/common/kd_order.h"
#include "kernels/cpu/kernel_set.h"

#include <stdlib.h>
#include <string.h>

void near_index_patches(Near *near, const Surfaces *s)
{
    Cpu *cpu = near->cpu;
    size_t count = (size_t)s->patch_count;
    const Box *boxes = near->patch_boxes.data;
    Vec3 *centres = buffer_reserve(cpu, &near->patch_centres, count * sizeof(Vec3));
    KdItem *order = buffer_reserve(cpu, &near->patch_order, kd_bytes(count));
    Box *sorted = buffer_reserve(cpu, &near->sorted_boxes, count * sizeof(Box));
    if (cpu->failed)
        return;
#pragma omp parallel for num_threads(cpu->threads) if (count > 4000)
    for (size_t p = 0; p < count; p++)
        centres[p] = isfinite(length(box_center(boxes[p]))) ? box_center(boxes[p]) : vec3(0, 0, 0);
    kd_order(centres, s->patch_count, cpu->threads, order);
#pragma omp parallel for num_threads(cpu->threads) if (count > 4000)
    for (size_t p = 0; p < count; p++)
        sorted[p] = boxes[order[p].index];
    Cell cell = cell_scaled(&s->cell, 1 / near->unit);
    wide_tree_fit(cpu, &near->tree, &cell, sorted, s->patch_count);
}

static void near_release(Near *near)
{
    if (!near)
        return;
    buffers_release(near->scratch, near->cpu->threads * SCRATCHES);
    const Buffer all[] = {near->packed_patches,
                          near->patch_boxes,
                          near->patch_centres,
                          near->patch_order,
                          near->sorted_boxes,
                          near->tree.nodes,
                          near->runs_of,
                          near->runs.buffer,
                          near->triangles.buffer,
                          near->records,
                          near->anchors,
                          near->packed_nodes,
                          near->double_layer.rows,
                          near->double_layer.entries.buffer,
                          near->single_layer.rows,
                          near->single_layer.entries.buffer,
                          near->densities,
                          near->cluster_bounds,
                          near->proxies};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        free(all[i].data);
    free(near);
}

static Near *near_new(Backend *self, bool single_precision, double unit)
{
    Cpu *cpu = (Cpu *)self;
    Near *near = cpu->failed ? NULL : cpu_allocate(cpu, sizeof *near);
    if (!near)
        return NULL;
    *near = (Near){.cpu = cpu,
                   .kernels = cpu_kernels(cpu, single_precision),
                   .unit = unit,
                   .scratch = cpu_buffers(cpu, cpu->threads * SCRATCHES)};
    if (near->scratch)
        return near;
    near_release(near);
    return NULL;
}

static NearList near_find(Near *near, const Surfaces *s, const Targets *targets)
{
    double start = omp_get_wtime();
    near->keeps_single = false;
    if (!near->cpu->failed)
        near->kernels->near_find(near, s, targets);
    cpu_charge(near->cpu, STAGE_SEARCH, start);
    return (NearList){near->runs_of.data, near->runs.buffer.data, near->triangles.buffer.data};
}

static void near_single(Near *near, const Surfaces *s, const Targets *targets, Range bodies,
                        Range which, Vec3 *out)
{
    double start = omp_get_wtime();
    if (!near->cpu->failed && range_count(bodies) > 0)
        near->kernels->near_single(near, s, targets, bodies, which, out);
    cpu_charge(near->cpu, STAGE_QUADRATURE, start);
}

static void near_assemble(Near *near, const Surfaces *s, const Targets *targets)
{
    double start = omp_get_wtime();
    if (!near->cpu->failed && s->viscous_bodies > 0)
        near->kernels->near_assemble(near, s, targets);
    cpu_charge(near->cpu, STAGE_QUADRATURE, start);
}

static void near_double(Near *near, const Surfaces *s, Range which, Vec3 *out)
{
    double start = omp_get_wtime();
    if (!near->cpu->failed && s->viscous_bodies > 0)
        near->kernels->near_double(near, s, which, out);
    cpu_charge(near->cpu, STAGE_QUADRATURE, start);
}

void cpu_offer_near(Backend *table)
{
    table->near_new = near_new;
    table->near_release = near_release;
    table->near_find = near_find;
    table->near_single = near_single;
    table->near_assemble = near_assemble;
    table->near_double = near_double;
}
