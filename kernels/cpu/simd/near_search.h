/* Lists the triangles near each target: patch against patch in a tree, then the targets side by
 * side against each vector of triangles, then each target that is left against that vector's lanes.
 * It is cheap enough to do afresh for every evaluation, so no result depends on the age of a list.
 */
#ifndef VCO_SIMD_NEAR_SEARCH_H
#define VCO_SIMD_NEAR_SEARCH_H

#include "kernels/cpu/near.h"
#include "kernels/cpu/simd/physics.h"
#include "kernels/cpu/simd/tree_walk.h"

enum { PATCH_VECTORS = PATCH / LANES };

/* Positions are from the centre of the patch's box. */
typedef struct {
    scalar centre[3 * PATCH]; /* of each triangle */
    scalar reach2[PATCH];     /* negative where there is no triangle */
    scalar own_reach2[PATCH]; /* for targets of the same surface */
    scalar radius[PATCH];     /* to its furthest corner */
    scalar ball[PATCH_VECTORS]
               [4]; /* for each vector: the centre and squared radius of all it reaches */
} PackedPatch;

static void enclose_vectors(PackedPatch *packed, const scalar *reach)
{
    for (int l = 0; l < PATCH; l += LANES) {
        Real3 x = load3(packed->centre + l, PATCH);
        Vec3 middle = scale(1.0 / LANES, sum_of_lanes3(x));
        Real3 r = sub3(x, broadcast_vec3(middle));
        real r2 = dot3(r, r) + REAL(1e-12), far = r2 * real_rsqrt(r2) + load(reach + l);
        scalar most = 0, *ball = packed->ball[l / LANES];
        for (int k = 0; k < LANES; k++)
            most = far[k] > most ? far[k] : most;
        put_vec3(ball, 1, middle);
        ball[3] = packed->reach2[l] < 0 ? -1 : (scalar)1.001 * most * most;
    }
}

/* Lanes that are left over repeat the last triangle's place. */
static Box pack_patch(const Near *near, const Surfaces *s, Range triangles, PackedPatch *packed)
{
    const double shrink = 1 / near->unit, roomy = 1.001 * shrink;
    Vec3 centres[PATCH];
    scalar reaches[PATCH] = {0};
    Box box = box_empty();
    int count = range_count(triangles);
    for (int l = 0; l < count; l++) {
        const Vec3 *x = s->triangle[triangles.first + l].corner;
        Vec3 centre = scale(1.0 / 3, add(x[0], add(x[1], x[2])));
        Vec3 a = sub(x[0], centre), b = sub(x[1], centre), c = sub(x[2], centre);
        double a2 = dot(a, a), b2 = dot(b, b), c2 = dot(c, c);
        double radius = roomy * sqrt(greater(a2, greater(b2, c2)));
        double reach = roomy * NEAR_OUTER * sqrt(a2 + b2 + c2);
        packed->own_reach2[l] = (scalar)(reach * reach);
        if (s->body_count > 1 || s->cell.periodic) /* else there is no other surface to repel */
            reach = greater(reach, radius + roomy * s->repulsion.range);
        centres[l] = scale(shrink, centre);
        reaches[l] = (scalar)reach;
        packed->reach2[l] = (scalar)(reach * reach);
        packed->radius[l] = (scalar)radius;
        box = box_union(box, box_around(centres[l], reach));
    }
    for (int l = 0; l < PATCH; l++) {
        put_vec3(packed->centre + l, PATCH,
                 sub(centres[l < count ? l : count - 1], box_center(box)));
        if (l >= count)
            packed->reach2[l] = packed->own_reach2[l] = packed->radius[l] = -1;
    }
    enclose_vectors(packed, reaches);
    return box;
}

/* A list for each target of a patch. They start `stride` apart, and grow by whole vectors. */
typedef struct {
    int *items;
    int end[PATCH], run_start[PATCH];
} Lists;

typedef struct {
    int count; /* of targets */
    Vec3 centre;
    scalar targets[3 * PATCH]; /* from that centre */
    scalar contact_reach[PATCH];
    const int *owner;
    int stride, run_stride, run_count[PATCH];
    Lists near, contacts;
    NearRun *runs;
} Search;

static Box place_targets(const Near *near, const Surfaces *s, const Targets *targets, Range patch,
                         Search *search)
{
    double shrink = 1 / near->unit;
    const Vec3 *points = targets->position + patch.first;
    search->count = range_count(patch);
    search->owner = targets->owner + patch.first;
    Box box = box_of_points(points, search->count);
    box = (Box){scale(shrink, box.low), scale(shrink, box.high)};
    search->centre = box_center(box);
    for (int l = 0; l < search->count; l++) {
        put_vec3(search->targets + l, PATCH, sub(scale(shrink, points[l]), search->centre));
        if (targets->on_surface)
            search->contact_reach[l] = (scalar)(1.001 * shrink * contact_reach(s, patch.first + l));
    }
    return box;
}

static bool reserve_lists(Near *near, int hit_count, Search *search)
{
    search->stride = (hit_count + 1) * PATCH;
    search->run_stride = hit_count;
    size_t items = (size_t)PATCH * (size_t)search->stride;
    search->near.items =
        buffer_reserve(near->cpu, near_scratch(near, SCRATCH_ITEMS), 2 * items * sizeof(int));
    search->runs = buffer_reserve(near->cpu, near_scratch(near, SCRATCH_RUNS),
                                  items / PATCH * sizeof(NearRun));
    if (!search->near.items || !search->runs)
        return false;
    search->contacts.items = search->near.items + items;
    for (int l = 0; l < PATCH; l++)
        search->near.end[l] = search->near.run_start[l] = search->contacts.end[l] =
            search->contacts.run_start[l] = l * search->stride;
    return true;
}

REAL_FUNCTION unsigned targets_in_ball(const Search *search, Real3 offset, const scalar ball[4])
{
    Real3 centre = add3(offset, broadcast3(ball));
    unsigned inside = 0;
    UNROLL
    for (int l = 0; l < PATCH; l += LANES) {
        Real3 r = sub3(load3(search->targets + l, PATCH), centre);
        inside |= lanes_less(dot3(r, r), REAL(ball[3])) << l;
    }
    return inside;
}

REAL_FUNCTION void append(int *items, int *end, int first, unsigned chosen)
{
    int at = *end;
    store_chosen_indices(items + at, first, chosen);
    *end = at + __builtin_popcount(chosen);
}

/* One vector of triangles, against the targets that have a bit in `which`. */
REAL_FUNCTION void sieve_vector(Search *search, const PackedPatch *packed, int lane, Real3 offset,
                                const scalar *reach2, int first_triangle, unsigned which)
{
    Real3 centres = add3(load3(packed->centre + lane, PATCH), offset);
    real limit = load(reach2 + lane), radius = load(packed->radius + lane);
    int *near = search->near.items, *contacts = search->contacts.items;
    for (; which; which &= which - 1) {
        size_t l = (size_t)__builtin_ctz(which);
        const scalar *x = search->targets + l;
        Real3 r = sub3(centres, real3(REAL(x[0]), REAL(x[PATCH]), REAL(x[2 * (size_t)PATCH])));
        real r2 = dot3(r, r), contact = radius + REAL(search->contact_reach[l]);
        append(near, &search->near.end[l], first_triangle + lane, lanes_less(r2, limit));
        append(contacts, &search->contacts.end[l], first_triangle + lane,
               lanes_less(r2, real_min(limit, contact * contact)));
    }
}

/* The hits are the patches of one body in one image. */
static void list_run(const Near *near, const Surfaces *s, Search *search, const Hit *hits,
                     int count, NearRun run)
{
    Vec3 shift = sub(cell_shift(&near->tree.cell, run.image), search->centre);
    unsigned present = (1U << search->count) - 1, own = 0, touched = 0;
    for (int l = 0; l < search->count; l++)
        own |= (unsigned)is_own_run(&run, search->owner[l]) << l;
    for (const Hit *hit = hits; hit < hits + count; hit++) {
        const PackedPatch *packed = (const PackedPatch *)near->packed_patches.data + hit->box;
        Real3 offset =
            broadcast_vec3(add(box_center(((const Box *)near->patch_boxes.data)[hit->box]), shift));
        for (int l = 0; l < PATCH; l += LANES) {
            unsigned inside = targets_in_ball(search, offset, packed->ball[l / LANES]) & present;
            int first = s->patches[hit->box].first;
            touched |= inside;
            if (inside & own)
                sieve_vector(search, packed, l, offset, packed->own_reach2, first, inside & own);
            if (inside & ~own)
                sieve_vector(search, packed, l, offset, packed->reach2, first, inside & ~own);
        }
    }
    for (; touched; touched &= touched - 1) {
        int l = __builtin_ctz(touched);
        run.triangles = range(search->near.run_start[l], search->near.end[l]);
        run.contacts = range(search->contacts.run_start[l], search->contacts.end[l]);
        search->runs[l * search->run_stride + search->run_count[l]] = run;
        search->run_count[l] += range_count(run.triangles) > 0;
        search->near.run_start[l] = run.triangles.end;
        search->contacts.run_start[l] = run.contacts.end;
    }
}

/* Copies a target's list to `*next` in the pool, and returns how far its places have moved. */
static int move_list(const Search *search, const Lists *lists, int target, int *pool, int *next)
{
    int first = target * search->stride, count = lists->end[target] - first, moved = *next - first;
    memcpy(pool + *next, lists->items + first, (size_t)count * sizeof *pool);
    *next += count;
    return moved;
}

static void store_lists(Near *near, const Search *search, Range *runs_of)
{
    int items = 0, runs = 0;
    for (int l = 0; l < search->count; l++) {
        items += search->near.end[l] + search->contacts.end[l] - 2 * l * search->stride;
        runs += search->run_count[l];
    }
    int item = pool_claim(&near->triangles, items, sizeof(int));
    int run = pool_claim(&near->runs, runs, sizeof(NearRun));
    for (int l = 0; item >= 0 && run >= 0 && runs > 0 && l < search->count; l++) {
        int moved = move_list(search, &search->near, l, near->triangles.buffer.data, &item);
        int contacts_moved =
            move_list(search, &search->contacts, l, near->triangles.buffer.data, &item);
        runs_of[l] = range(run, run + search->run_count[l]);
        for (int r = 0; r < search->run_count[l]; r++) {
            NearRun *to = (NearRun *)near->runs.buffer.data + run++;
            *to = search->runs[l * search->run_stride + r];
            to->triangles = range_shifted(to->triangles, moved);
            to->contacts = range_shifted(to->contacts, contacts_moved);
        }
    }
}

/* The patches that reach into a box, ordered by image and then by index. */
static int patches_at(Near *near, Box box, Hit **hits)
{
    Buffer *buffer = near_scratch(near, SCRATCH_HITS);
    int count = wide_tree_find(near->cpu, &near->tree, box, 0, buffer);
    const KdItem *order = near->patch_order.data;
    Hit *list = *hits = buffer->data;
    for (int i = 0, first = 0; i < count; i++) {
        if (memcmp(&list[i].image, &list[first].image, sizeof(Image)) != 0)
            first = i;
        int patch = order[list[i].box].index, place = i;
        for (; place > first && list[place - 1].box > patch; place--)
            list[place].box = list[place - 1].box;
        list[place].box = patch;
    }
    return count;
}

static void list_for_patch(Near *near, const Surfaces *s, const Targets *targets, Range patch)
{
    Search search = {0};
    Hit *hits;
    int count = patches_at(near, place_targets(near, s, targets, patch, &search), &hits);
    if (!reserve_lists(near, count, &search))
        return;
    for (int first = 0, end = 0; first < count; first = end) {
        NearRun run = {.body = s->triangle_body[s->patches[hits[first].box].first],
                       .image = hits[first].image};
        while (end < count && s->patches[hits[end].box].first < s->bodies[run.body].triangles.end &&
               memcmp(&hits[end].image, &run.image, sizeof(Image)) == 0)
            end++;
        list_run(near, s, &search, hits + first, end - first, run);
    }
    store_lists(near, &search, (Range *)near->runs_of.data + patch.first);
}

static void near_find(Near *near, const Surfaces *s, const Targets *targets)
{
    Cpu *cpu = near->cpu;
    size_t patches = (size_t)s->patch_count, run_bytes = (size_t)targets->count * sizeof(Range);
    PackedPatch *packed = buffer_reserve(cpu, &near->packed_patches, patches * sizeof *packed);
    Box *boxes = buffer_reserve(cpu, &near->patch_boxes, patches * sizeof *boxes);
    if (!buffer_reserve(cpu, &near->runs_of, run_bytes) || cpu->failed)
        return;
    memset(near->runs_of.data, 0, run_bytes);
#pragma omp parallel for num_threads(cpu->threads)
    for (size_t p = 0; p < patches; p++)
        boxes[p] = pack_patch(near, s, s->patches[p], &packed[p]);
    near_index_patches(near, s);

    for (bool again = true; again && !cpu->failed;) {
#pragma omp parallel for num_threads(cpu->threads) schedule(dynamic, 4)
        for (int p = 0; p < targets->patch_count; p++)
            list_for_patch(near, s, targets, targets->patches[p]);
        again = pool_ran_out(cpu, &near->runs, sizeof(NearRun));
        again |= pool_ran_out(cpu, &near->triangles, sizeof(int));
    }
}

#endif
