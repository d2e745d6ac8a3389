/* The stresslet's local correction. GMRES applies it many times, so it is stored: a symmetric
 * block for each target and each node near it, with the subtraction folded in. Where surfaces are
 * viscous, GMRES applies the Stokeslet's as often, which is then stored in the same pass. */
#ifndef VCO_SIMD_NEAR_ASSEMBLY_H
#define VCO_SIMD_NEAR_ASSEMBLY_H

#include "kernels/cpu/simd/near_subtraction.h"

#include <endian.h>

/* xx, yy, zz, xy, xz, yz, then the node's nearness, then a gap. */
typedef scalar Coupling __attribute__((vector_size(8 * sizeof(scalar))));
enum { NEARNESS = 6 };

typedef struct {
    scalar block[6];
    int node;
} Entry;

/* Sums for both layers. */
typedef struct {
    Coupling *doubles, *singles; /* the latter may be NULL */
} Couplings;

/* A run's couplings are first summed by the nodes of its body. Marks, on those nodes and on each
 * block of them, then lead to the few that are not zero. */
enum { MARK_BLOCK = 64 };
typedef struct {
    Couplings sums; /* these three are zero between runs */
    unsigned char *marks, *block_marks;
    int *slot; /* to which each has last moved */
} BodyTally;

/* A patch of targets has a slot for each node of each of its runs. A run's slots follow each other.
 */
typedef struct {
    Couplings sums;
    int *nodes;
    int used;
} Slots;

typedef struct {
    BodyTally body;
    Slots slots;
    PairQueue near, close;
    int close_slots[2 * QUEUE + LANES][3];
    scalar core2;
} Assembly;

REAL_FUNCTION void store_couplings(Coupling *to, Real6 b, real nearness)
{
    store_rows((scalar *)to, 8, b.xx, b.yy, b.zz, b.xy);
    store_rows((scalar *)to + 4, 8, b.xz, b.yz, nearness, REAL(0));
}

/* Adds each corner's block to the sum at its place. */
REAL_FUNCTION void add_blocks(Coupling *sums, int (*places)[3], const Real6 blocks[3],
                              const real nearness[3])
{
    Coupling terms[3][LANES];
    UNROLL
    for (int a = 0; a < 3; a++)
        store_couplings(terms[a], blocks[a], nearness ? nearness[a] : REAL(0));
    UNROLL
    for (int l = 0; l < LANES; l++) {
        UNROLL
        for (int a = 0; a < 3; a++)
            sums[places[l][a]] += terms[a][l];
    }
}

/* The idle lanes of the last vector add zeros. */
REAL_FUNCTION void pad_places(int (*places)[3], int count)
{
    memset(places + count, 0, LANES * sizeof *places);
}

static void assemble_by_closed_form(Assembly *work)
{
    PairQueue *queue = &work->close;
    Couplings sums = work->slots.sums;
    pad_queue(queue);
    pad_places(work->close_slots, queue->count);
    for (int k = 0; k < queue->count; k += LANES) {
        QueuedTriangles t = load_queued(queue, k);
        TriangleView view;
        Real6 blocks[3];
        view_triangle(&view, t.corner, t.edges[0], t.edges[1], REAL(work->core2));
        stresslet_correction(&view, blocks);
        add_blocks(sums.doubles, work->close_slots + k, blocks, NULL);
        if (!sums.singles)
            continue;
        stokeslet_blocks(&view, blocks);
        add_blocks(sums.singles, work->close_slots + k, blocks, NULL);
    }
    queue->count = 0;
}

/* Returns the number of the close pairs, which it lists. */
static int assemble_by_rule(PairQueue *queue, Couplings sums, int (*nodes)[3], int *close)
{
    TriangleGlance glances[QUEUE_VECTORS];
    real areas[QUEUE_VECTORS];
    int close_count = glance_at_queue(queue, glances, areas, close);
    pad_places(nodes, queue->count);
    for (int v = 0; v * LANES < queue->count; v++, nodes += LANES) {
        const TriangleGlance *t = &glances[v];
        Real6 blocks[3];
        stresslet_rule_blocks(t, blocks);
        const real nearness[3] = {corner_nearness(t, areas[v], 0), corner_nearness(t, areas[v], 1),
                                  corner_nearness(t, areas[v], 2)};
        add_blocks(sums.doubles, nodes, blocks, nearness);
        if (!sums.singles)
            continue;
        stokeslet_rule_blocks(t, areas[v], blocks);
        add_blocks(sums.singles, nodes, blocks, NULL);
    }
    return close_count;
}

static void mark_nodes(BodyTally body, const int *corner_node, int first_node, const int *triangles,
                       int count, int (*nodes)[3])
{
    for (int k = 0; k < count; k++) {
        const int *corners = corner_node + 3 * (size_t)triangles[k];
        UNROLL
        for (int a = 0; a < 3; a++) {
            unsigned node = (unsigned)(nodes[k][a] = corners[a] - first_node);
            body.marks[node] = body.block_marks[node / MARK_BLOCK] = 1;
        }
    }
}

/* A bit for each of so many marks, in eights, which are then cleared. */
REAL_FUNCTION uint64_t take_marks(unsigned char *marks, int count)
{
    uint64_t bits = 0;
    UNROLL
    for (int k = 0; k < count; k += 8) {
        uint64_t eight;
        memcpy(&eight, marks + k, sizeof eight);
        bits |= le64toh(eight) * 0x0102040810204080U >> 56 << k;
    }
    memset(marks, 0, (size_t)count);
    return bits;
}

REAL_FUNCTION void move_coupling(Coupling *from, Coupling *to)
{
    *to = *from;
    *from = (Coupling){0};
}

static void move_to_slots(BodyTally body, Range nodes, Slots *shared)
{
    Slots slots = *shared; /* a copy, which no store can change, stays in registers */
    for (int first = 0; first * MARK_BLOCK < range_count(nodes); first += 8)
        for (uint64_t blocks = take_marks(body.block_marks + first, 8); blocks;
             blocks &= blocks - 1) {
            int start = (first + __builtin_ctzll(blocks)) * MARK_BLOCK;
            for (uint64_t bits = take_marks(body.marks + start, MARK_BLOCK); bits;
                 bits &= bits - 1) {
                int node = start + __builtin_ctzll(bits), slot = body.slot[node] = slots.used++;
                slots.nodes[slot] = nodes.first + node;
                move_coupling(&body.sums.doubles[node], &slots.sums.doubles[slot]);
                if (body.sums.singles)
                    move_coupling(&body.sums.singles[node], &slots.sums.singles[slot]);
            }
        }
    shared->used = slots.used;
}

/* A run that is longer than the queue has some nodes in several slots. */
static void assemble_run(const Near *near, const Surfaces *s, const NearRun *run, Vec3 target,
                         Assembly *work)
{
    Range all = s->bodies[run->body].nodes;
    int nodes[QUEUE + LANES][3], close[QUEUE + LANES];
    for (Range left = run->triangles; left.first < left.end; left.first += work->near.count) {
        work->near.count = 0;
        mark_nodes(work->body, s->corner_node, all.first,
                   (const int *)near->triangles.buffer.data + left.first,
                   enqueue(near, &work->near, left, target), nodes);
        int close_count = assemble_by_rule(&work->near, work->body.sums, nodes, close);
        move_to_slots(work->body, all, &work->slots);
        for (int k = 0; k < close_count; k++) {
            int *slots = work->close_slots[requeue(&work->near, close[k], &work->close)];
            UNROLL
            for (int a = 0; a < 3; a++)
                slots[a] = work->body.slot[nodes[close[k]][a]];
        }
        if (work->close.count >= QUEUE)
            assemble_by_closed_form(work);
    }
}

/* What a run's subtraction needs once its couplings are complete. */
typedef struct {
    Coupling defect; /* without them */
    Range slots;
} RunDefect;

static void find_defect(const Near *near, const Surfaces *s, const NearRun *run, Vec3 target,
                        scalar exact, Coupling *defect)
{
    Real6 sum = body_point_sum(near, s, run->body, target);
    *defect = (Coupling){exact - sum_of_lanes(sum.xx), exact - sum_of_lanes(sum.yy),
                         exact - sum_of_lanes(sum.zz), -sum_of_lanes(sum.xy),
                         -sum_of_lanes(sum.xz),        -sum_of_lanes(sum.yz)};
}

static void subtract(const RunDefect *run, Coupling *couplings)
{
    Coupling defect = run->defect;
    for (int k = run->slots.first; k < run->slots.end; k++)
        defect -= couplings[k];
    defect *= 1 / ((scalar)NEARNESS_FLOOR - defect[NEARNESS]);
    for (int k = run->slots.first; k < run->slots.end; k++)
        couplings[k] += couplings[k][NEARNESS] * defect;
}

/* Moves a patch's couplings into the pool. */
static void store_patch(Stored *stored, const Slots *slots, const Coupling *couplings,
                        const Range *rows, Range patch)
{
    int first = pool_claim(&stored->entries, slots->used, sizeof(Entry));
    for (int k = 0; first >= 0 && k < slots->used; k++) {
        Entry *entry = (Entry *)stored->entries.buffer.data + first + k;
        memcpy(entry->block, &couplings[k], sizeof entry->block);
        entry->node = slots->nodes[k];
    }
    for (int i = patch.first; i < patch.end; i++)
        ((Range *)stored->rows.data)[i] = range_shifted(rows[i - patch.first], first);
}

static void *reserve_zeros(Cpu *cpu, Buffer *buffer, size_t bytes)
{
    if (buffer->bytes >= bytes)
        return buffer->data;
    return buffer_reserve(cpu, buffer, bytes) ? memset(buffer->data, 0, buffer->bytes) : NULL;
}

static bool reserve_tally(const Near *near, size_t nodes, BodyTally *body)
{
    const size_t whole = (size_t)8 * MARK_BLOCK, layers = 1 + near->keeps_single;
    nodes = (nodes / whole + 1) * whole;
    Coupling *sums = reserve_zeros(near->cpu, near_scratch(near, SCRATCH_TALLY),
                                   nodes * (layers * sizeof *sums + 2));
    int *slot = buffer_reserve(near->cpu, near_scratch(near, SCRATCH_SLOTS), nodes * sizeof *slot);
    if (!sums || !slot)
        return false;
    unsigned char *marks = (unsigned char *)(sums + layers * nodes);
    *body =
        (BodyTally){{sums, near->keeps_single ? sums + nodes : NULL}, marks, marks + nodes, slot};
    return true;
}

/* Returns room for the patch's defects, or NULL. */
static RunDefect *reserve_for_patch(const Near *near, const Surfaces *s, Range patch,
                                    Assembly *work)
{
    Cpu *cpu = near->cpu;
    const Range *runs_of = near->runs_of.data;
    size_t runs = 1, most = 1, nodes = 0;
    for (int i = patch.first; i < patch.end; i++)
        for (int r = runs_of[i].first; r < runs_of[i].end; r++, runs++) {
            const NearRun *run = (const NearRun *)near->runs.buffer.data + r;
            size_t own = (size_t)range_count(s->bodies[run->body].nodes);
            most += 3 * (size_t)range_count(run->triangles);
            nodes = run->body < s->viscous_bodies && own > nodes ? own : nodes;
        }
    Coupling *sums = buffer_reserve(cpu, near_scratch(near, SCRATCH_ITEMS),
                                    (1 + near->keeps_single) * most * sizeof *sums);
    work->slots =
        (Slots){{sums, sums && near->keeps_single ? sums + most : NULL},
                buffer_reserve(cpu, near_scratch(near, SCRATCH_NODES), most * sizeof(int)),
                0};
    if (!sums || !work->slots.nodes || !reserve_tally(near, nodes, &work->body))
        return NULL;
    return buffer_reserve(cpu, near_scratch(near, SCRATCH_RUNS), runs * sizeof(RunDefect));
}

static void assemble_patch(Near *near, const Surfaces *s, const Targets *targets, Range patch)
{
    const Range *runs_of = near->runs_of.data;
    Assembly work;
    RunDefect *defects = reserve_for_patch(near, s, patch, &work), *defect = defects;
    if (!defects)
        return;
    work.near.count = work.close.count = 0;
    work.core2 = near_core2(near, s);
    Range rows[PATCH] = {{0, 0}};
    for (int i = patch.first; i < patch.end; i++) {
        rows[i - patch.first].first = work.slots.used;
        for (int r = runs_of[i].first; r < runs_of[i].end; r++) {
            const NearRun *run = (const NearRun *)near->runs.buffer.data + r;
            if (run->body >= s->viscous_bodies)
                continue;
            Vec3 target = target_in_run(near, s, run, targets->position[i]);
            int first = work.slots.used;
            assemble_run(near, s, run, target, &work);
            find_defect(near, s, run, target,
                        exact_double_layer(is_own_run(run, targets->owner[i]), targets->on_surface),
                        &defect->defect);
            defect++->slots = range(first, work.slots.used);
        }
        rows[i - patch.first].end = work.slots.used;
    }
    assemble_by_closed_form(&work);
    for (const RunDefect *run = defects; run < defect; run++)
        subtract(run, work.slots.sums.doubles);
    store_patch(&near->double_layer, &work.slots, work.slots.sums.doubles, rows, patch);
    if (work.slots.sums.singles)
        store_patch(&near->single_layer, &work.slots, work.slots.sums.singles, rows, patch);
}

static bool clear_rows(Cpu *cpu, Stored *stored, int count)
{
    if (!buffer_reserve(cpu, &stored->rows, (size_t)count * sizeof(Range)))
        return false;
    memset(stored->rows.data, 0, (size_t)count * sizeof(Range));
    return true;
}

static void near_assemble(Near *near, const Surfaces *s, const Targets *targets)
{
    Cpu *cpu = near->cpu;
    near->keeps_single = s->has_viscous_surfaces && targets->on_surface;
    if (!clear_rows(cpu, &near->double_layer, targets->count) ||
        (near->keeps_single && !clear_rows(cpu, &near->single_layer, targets->count)) ||
        !pack_triangles(near, s, range(0, s->viscous_bodies), NULL) ||
        !prepare_subtraction(near, s))
        return;
    for (bool again = true; again;) {
#pragma omp parallel for num_threads(cpu->threads) schedule(dynamic, 2)
        for (int p = 0; p < targets->patch_count; p++)
            assemble_patch(near, s, targets, targets->patches[p]);
        again = pool_ran_out(cpu, &near->double_layer.entries, sizeof(Entry));
        again |=
            near->keeps_single && pool_ran_out(cpu, &near->single_layer.entries, sizeof(Entry));
    }
}

#endif
