// Finds the triangles near each target. A warp has one patch of targets. Its lanes first share the
// tests of the tree of bodies, and of their patches; then two lanes for each target share a patch's
// triangles. It searches twice, to count and then to write, and takes its room with one atomic
// between.
#pragma once

#include "kernels/cuda/body_tree.cuh"
#include "kernels/physics/proximity.h"

#include <climits>

namespace
{

static_assert(2 * PATCH == WARP);

// Counts or positions. Blocks are the listed triangles of viscous bodies.
enum { RUNS, TRIANGLES, BLOCKS, TALLIES };
// A target has three lists, which follow each other in one array: its near triangles, the places
// there of those that need the closed form, and its contacts.
enum { NEAR, CLOSE, CONTACTS, LISTS };
constexpr int MISCOUNTS = TALLIES; // of targets for which the two searches differ
using Tally = unsigned long long;

struct RunOwner {
    int target, first_block;
    Range close;
};

struct Search {
    Frame frame;
    double per_unit;
    const TriangleBound *triangle_bounds;
    const PatchBound *patch_bounds;
    BodyTreeView tree;

    Tally *needed, room[2]; // for runs and for triangles
    Range *runs_of;
    NearRun *runs;
    RunOwner *owners;
    int *triangles;
};

// A warp's targets.
struct Seekers {
    Vec3 origin; // not in the quadrature's unit
    Real3 offset;
    Box box;
    Interval fractional[3];
    int target; // -1 in lanes that are left over
    int owner;
    real contact_reach;
};

DEVICE Seekers seekers_of(const Surfaces &s, const Search &search, const Targets &targets,
                          Range patch)
{
    Seekers k;
    int i = patch.first + lane_index() % PATCH;
    k.target = i < patch.end ? i : -1;
    k.owner = targets.owner[min(i, patch.end - 1)];
    k.contact_reach =
        targets.on_surface
            ? SAFETY * REAL(search.per_unit * contact_reach(&s, min(i, patch.end - 1)))
            : 0;
    k.origin = targets.position[patch.first];
    k.offset =
        rounded(scale(search.per_unit, sub(targets.position[min(i, patch.end - 1)], k.origin)));
    k.box = lanes_box<PATCH>(k.offset);
    Split origin = split(scale(search.per_unit, k.origin));
#pragma unroll
    for (int axis = 0; axis < 3; axis++)
        k.fractional[axis] = span(search.frame, axis, origin, k.box, 0);
    return k;
}

struct Images {
    int first[3], count[3];

    __device__ int total() const
    {
        return count[0] * count[1] * count[2];
    }

    __device__ Image operator[](int i) const
    {
        return {{first[0] + i / count[2] / count[1], first[1] + i / count[2] % count[1],
                 first[2] + i % count[2]}};
    }
};

// The images of a body that may be near. A surface that a rejected step has blown up, to NaN or
// across more cells than any mesh spans, has none, so that the search always ends.
DEVICE Images images_near(const Seekers &k, const BodyBound &body, bool periodic)
{
    constexpr real MOST = 128, FURTHEST = REAL(1e9);
    Images images;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        real low = k.fractional[axis].low - body.fractional[axis].high;
        real high = k.fractional[axis].high - body.fractional[axis].low;
        bool meets = periodic ? low <= high && high - low < MOST && fabs(low) < FURTHEST
                              : low <= 0 && high >= 0;
        images.first[axis] = meets && periodic ? static_cast<int>(ceil(low)) : 0;
        images.count[axis] =
            meets && periodic ? static_cast<int>(floor(high)) + 1 - images.first[axis] : meets;
    }
    return images;
}

// A bit for each triangle of a patch that belongs in each list.
struct Found {
    unsigned bits[LISTS];
};

// A surface does not repel its own targets from afar.
DEVICE Found near_triangles(const TriangleBound *bounds, Range patch, Real3 x, real contact_reach,
                            bool own)
{
    constexpr real CLOSE_SHARE = REAL(CLOSE_OUTER * CLOSE_OUTER / (NEAR_OUTER * NEAR_OUTER));
    Found found = {};
    for (int j = lane_index() / PATCH; j < range_count(patch); j += 2) {
        TriangleBound bound = bounds[patch.first + j];
        Real3 r = sub3(bound.centre, x);
        real r2 = dot3(r, r), contact = bound.radius + contact_reach;
        unsigned bit = r2 < bound.fade2 || (!own && r2 < bound.contact2) ? 1U << j : 0;
        found.bits[NEAR] |= bit;
        found.bits[CLOSE] |= r2 < CLOSE_SHARE * bound.fade2 ? bit : 0;
        found.bits[CONTACTS] |= r2 < contact * contact ? bit : 0;
    }
#pragma unroll
    for (unsigned &bits : found.bits)
        bits |= __shfl_xor_sync(ALL_LANES, bits, PATCH);
    return found;
}

// How far a target has come in each of its arrays.
struct Cursor {
    int run, block, list[LISTS];
};

// Where a lane's room ends. At most one lane of a target has any, and none has while the warp
// counts.
struct Limits {
    int runs, triangles;
};

DEVICE void append_found(const Search &search, Found found, int first_triangle, int room,
                         Cursor &at)
{
    auto append = [&](int list, int value) {
        if (at.list[list] < room)
            search.triangles[at.list[list]] = value;
        at.list[list]++;
    };
    while (found.bits[NEAR] && room > 0) {
        int j = take_lowest_bit(found.bits[NEAR]);
        if (found.bits[CLOSE] >> j & 1)
            append(CLOSE, at.list[NEAR]);
        if (found.bits[CONTACTS] >> j & 1)
            append(CONTACTS, first_triangle + j);
        append(NEAR, first_triangle + j);
    }
#pragma unroll
    for (int list = 0; list < LISTS; list++)
        at.list[list] += room > 0 ? 0 : __popc(found.bits[list]);
}

// Advances `at` over one body in one image.
DEVICE void search_image(const Surfaces &s, const Search &search, const Seekers &k, int body,
                         Image image, Limits end, Cursor &at)
{
    Split origin = split(scale(search.per_unit, sub(k.origin, cell_shift(&s.cell, image))));
    Range patches = search.tree.bodies[body].patches;
    const PatchBound *bounds = search.patch_bounds + patches.first;
    NearRun run = {body, image, {at.list[NEAR], 0}, {at.list[CONTACTS], 0}};
    int first_close = at.list[CLOSE];
    auto may_be_near = [&](int p) {
        Real3 centre = add3(separation(bounds[p].origin, origin), bounds[p].centre);
        return distance2_to_box(k.box, centre) < bounds[p].radius * bounds[p].radius;
    };
    for_each_passing(range_count(patches), may_be_near, [&](int p) {
        Range patch = s.patches[patches.first + p];
        Found found = near_triangles(search.triangle_bounds, patch,
                                     add3(separation(origin, bounds[p].origin), k.offset),
                                     k.contact_reach, is_own_run(&run, k.owner));
        if (k.target >= 0)
            append_found(search, found, patch.first, end.triangles, at);
    });
    run.triangles.end = at.list[NEAR];
    run.contacts.end = at.list[CONTACTS];
    if (range_count(run.triangles) == 0)
        return;
    if (at.run < end.runs) {
        search.runs[at.run] = run;
        search.owners[at.run] = {k.target, at.block, {first_close, at.list[CLOSE]}};
    }
    at.run++;
    at.block += body < s.viscous_bodies ? range_count(run.triangles) : 0;
}

DEVICE void search_bodies(const Surfaces &s, const Search &search, const Seekers &k, Limits end,
                          Cursor &at)
{
    auto images_of = [&](int body) {
        return images_near(k, search.tree.bodies[body], s.cell.periodic);
    };
    for_each_body(
        search.tree, k.fractional, s.cell.periodic,
        [&](int body) { return images_of(body).total() > 0; },
        [&](int body) {
            Images images = images_of(body);
            for (int i = 0; i < images.total(); i++)
                search_image(s, search, k, body, images[i], end, at);
        });
}

// Turns each target's counts into its first positions. False if the lists have no room.
DEVICE bool take_room(const Search &search, int at[TALLIES])
{
    bool fits = true;
#pragma unroll
    for (int kind = 0; kind < TALLIES; kind++) {
        int own = lane_index() < PATCH ? at[kind] : 0, running = running_sum(own);
        Tally total = __shfl_sync(ALL_LANES, running, WARP - 1);
        Tally first = lane_index() == 0 ? atomicAdd(&search.needed[kind], total) : 0;
        first = __shfl_sync(ALL_LANES, first, 0);
        at[kind] = static_cast<int>(first + running - own);
        fits = fits && (kind == BLOCKS || first + total <= search.room[kind]);
    }
    return fits;
}

HOT_KERNEL
find_near(const __grid_constant__ Surfaces s, const __grid_constant__ Search search,
          const Targets targets)
{
    int patch = group_index<WARP>();
    if (patch >= targets.patch_count)
        return;
    Seekers k = seekers_of(s, search, targets, targets.patches[patch]);
    Cursor at = {};
    Range expected = {}; // of the second list
    Limits end = {};
    bool writes = lane_index() < PATCH && k.target >= 0;
    // One copy of the code serves both searches, so that the compiler cannot round them
    // differently.
#pragma unroll 1
    for (bool counting = true;; counting = false) {
        search_bodies(s, search, k, end, at);
        if (!counting)
            break;
        Cursor counts = at;
        int items = counts.list[NEAR] + counts.list[CLOSE] + counts.list[CONTACTS];
        int first[TALLIES] = {counts.run, items, counts.block};
        if (!take_room(search, first))
            return;
        int close = first[TRIANGLES] + counts.list[NEAR];
        at = {first[RUNS], first[BLOCKS], {first[TRIANGLES], close, close + counts.list[CLOSE]}};
        expected = {close, at.list[CONTACTS]};
        if (writes) {
            end = {first[RUNS] + counts.run, first[TRIANGLES] + items};
            search.runs_of[k.target] = range(at.run, end.runs);
        }
    }
    if (writes && (at.run != end.runs || at.list[NEAR] != expected.first ||
                   at.list[CLOSE] != expected.end || at.list[CONTACTS] != end.triangles))
        atomicAdd(&search.needed[MISCOUNTS], Tally{1});
}

class NearSearch
{
  public:
    Tally count[TALLIES + 1] = {};

    NearSearch(Device &owner, double unit) : device(owner), length_unit(unit)
    {
    }

    // The host has to learn whether the lists had room, which costs one wait.
    void find(const Surfaces &s, const Targets &targets)
    {
        bound(s);
        runs_of.reserve(targets.count);
        needed.reserve(TALLIES + 1);
        while (fill_lists(s, targets) &&
               (count[RUNS] > runs.capacity() || count[TRIANGLES] > triangles.capacity()))
            make_room();
    }

    NearList list() const
    {
        return {runs_of.data(), runs.data(), triangles.data()};
    }

    const RunOwner *run_owners() const
    {
        return owners.data();
    }

    const FlatTriangle *flat_triangles() const
    {
        return flat.data();
    }

    size_t room_for_runs() const
    {
        return runs.capacity();
    }

  private:
    Device &device;
    double length_unit;
    DeviceArray<FlatTriangle> flat{device};
    DeviceArray<TriangleBound> triangle_bounds{device};
    DeviceArray<PatchBound> patch_bounds{device};
    DeviceArray<BodyBound> body_bounds{device};
    BodyTree body_tree{device};
    BodyTreeView tree = {};
    DeviceArray<Tally> needed{device};
    DeviceArray<Range> runs_of{device};
    DeviceArray<NearRun> runs{device};
    DeviceArray<RunOwner> owners{device};
    DeviceArray<int> triangles{device};

    void bound(const Surfaces &s)
    {
        device.launch(device.main, STAGE_SEARCH, grid_for(s.patch_count, PATCH), bound_patches, s,
                      1 / length_unit, flat.reserve(s.triangle_count),
                      triangle_bounds.reserve(s.triangle_count),
                      patch_bounds.reserve(s.patch_count), body_bounds.reserve(s.body_count));
        device.launch(device.main, STAGE_SEARCH, grid_for(s.body_count, WARP), bound_bodies,
                      frame_of(s.cell, length_unit), patch_bounds.data(), s.body_count,
                      body_bounds.data());
        tree = body_tree.build(s.cell, body_bounds.data(), s.body_count);
    }

    bool fill_lists(const Surfaces &s, const Targets &targets)
    {
        Search search = {
            frame_of(s.cell, length_unit),
            1 / length_unit,
            triangle_bounds.data(),
            patch_bounds.data(),
            tree,
            needed.data(),
            {min(runs.capacity(), size_t{INT_MAX}), min(triangles.capacity(), size_t{INT_MAX})},
            runs_of.data(),
            runs.data(),
            owners.data(),
            triangles.data()};
        device.zero(device.main, needed.data(), sizeof count);
        device.zero(device.main, runs_of.data(), targets.count * sizeof(Range));
        device.launch(device.main, STAGE_SEARCH, grid_for(targets.patch_count, WARP), find_near, s,
                      search, targets);
        return device.download(count, needed.data(), sizeof count) &&
               (count[MISCOUNTS] == 0 ||
                device.fail("GPU %d gave two answers in one search for near triangles",
                            device.ordinal)) &&
               (count[TRIANGLES] <= INT_MAX ||
                device.fail("%llu pairs of a node and a near triangle are too many for one GPU",
                            count[TRIANGLES]));
    }

    void make_room()
    {
        runs.reserve_with_slack(count[RUNS]);
        owners.reserve_with_slack(count[RUNS]);
        triangles.reserve_with_slack(count[TRIANGLES]);
    }
};

} // namespace
