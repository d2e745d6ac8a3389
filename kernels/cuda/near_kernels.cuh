// The singular and near-singular quadrature. A target has 40 to 60 near triangles, so 8 lanes share
// them: a whole warp would be half idle, and one thread would read them uncoalesced.
#pragma once

#include "kernels/cuda/near_search.cuh"
#include "kernels/cuda/near_subtraction.cuh"

namespace
{

constexpr int TEAM = 8;

// All that the kernels read, already rounded and in the quadrature's unit.
struct NearView {
    NearList list;
    const RunOwner *owners;
    const Split *viewpoints; // for each run: its target, less the shift of its image
    const FlatTriangle *triangles;
    const int *corner_node;
    real core2;
};

// The stresslet's matrices, as [corner][entry of Real6][block], so that a team reads them
// coalesced.
struct Blocks {
    real *entries;
    size_t stride;

    __device__ Real6 load(int block, int corner) const
    {
        const real *e = entries + 6 * corner * stride + block;
        return {e[0], e[stride], e[2 * stride], e[3 * stride], e[4 * stride], e[5 * stride]};
    }

    __device__ void store(int block, int corner, Real6 m) const
    {
        real *e = entries + 6 * corner * stride + block;
        e[0] = m.xx, e[stride] = m.yy, e[2 * stride] = m.zz;
        e[3 * stride] = m.xy, e[4 * stride] = m.xz, e[5 * stride] = m.yz;
    }

    __device__ void add(int block, int corner, real factor, Real6 m) const
    {
        store(block, corner, add_scaled6(load(block, corner), factor, m));
    }
};

DEVICE int team_member()
{
    return lane_index() % TEAM;
}

DEVICE Real6 team_sum6(Real6 m)
{
    Real3 diagonal = lanes_sum3<1, TEAM>({m.xx, m.yy, m.zz}),
          rest = lanes_sum3<1, TEAM>({m.xy, m.xz, m.yz});
    return {diagonal.x, diagonal.y, diagonal.z, rest.x, rest.y, rest.z};
}

DEVICE TriangleView view_of(const NearView &near, int run, int triangle)
{
    TriangleView view;
    FlatTriangle flat = near.triangles[triangle];
    view_triangle(&view, separation(flat.corner, near.viewpoints[run]), flat.first_edge,
                  flat.second_edge, near.core2);
    return view;
}

// Also gives the triangle's area.
DEVICE TriangleGlance glance_of(const NearView &near, int run, int triangle, real &area)
{
    TriangleGlance glance;
    FlatTriangle flat = near.triangles[triangle];
    glance_at(&glance, separation(flat.corner, near.viewpoints[run]), flat.first_edge,
              flat.second_edge, mean_square_edge(flat.first_edge, flat.second_edge));
    area = flat.area;
    return glance;
}

// The team's lanes share the places in the list of a run's triangles, or of its close ones.
template <typename Visit> DEVICE void for_each_near(const NearView &near, int run, Visit visit)
{
    Range listed = near.list.runs[run].triangles;
    for (int k = listed.first + team_member(); k < listed.end; k += TEAM)
        visit(k);
}

template <typename Visit> DEVICE void for_each_close(const NearView &near, int run, Visit visit)
{
    Range close = near.owners[run].close;
    for (int c = close.first + team_member(); c < close.end; c += TEAM)
        visit(near.list.triangles[c]);
}

// Sets out[i], for i in `which`, to what add_run(run, sum) makes of its runs of the given bodies.
template <typename AddRun>
DEVICE void sum_near(const NearList &list, Range bodies, Range which, Real3 *out, AddRun add_run)
{
    int i = which.first + group_index<TEAM>();
    Range runs = i < which.end ? list.runs_of[i] : range(0, 0);
    Real3 u = {};
    for (int r = runs.first; r < runs.end; r++)
        if (range_holds(bodies, list.runs[r].body))
            add_run(r, u);
    u = lanes_sum3<1, TEAM>(u);
    if (i < which.end && team_member() == 0)
        out[i] = u;
}

HOT_KERNEL
near_single(const NearView near, const Real3 *__restrict__ density, Range bodies, Range which,
            Real3 *__restrict__ out)
{
    sum_near(near.list, bodies, which, out, [&](int run, Real3 &u) {
        for_each_near(near, run, [&](int k) {
            int triangle = near.list.triangles[k];
            const int *node = near.corner_node + 3 * triangle;
            real area;
            TriangleGlance glance = glance_of(near, run, triangle, area);
            Real3 f[3] = {density[node[0]], density[node[1]], density[node[2]]};
            u = add_scaled3(u, area, stokeslet_rule(&glance, f));
        });
        for_each_close(near, run, [&](int k) {
            int triangle = near.list.triangles[k];
            const int *node = near.corner_node + 3 * triangle;
            TriangleView view = view_of(near, run, triangle);
            Real3 f[3] = {density[node[0]], density[node[1]], density[node[2]]};
            u = add3(u, stokeslet_correction(&view, f));
        });
    });
}

DEVICE int block_of(const NearView &near, int run, int k)
{
    return near.owners[run].first_block + k - near.list.runs[run].triangles.first;
}

HOT_KERNEL
near_double(const NearView near, const Blocks blocks, const Real3 *__restrict__ density,
            Range bodies, Range which, Real3 *__restrict__ out)
{
    sum_near(near.list, bodies, which, out, [&](int run, Real3 &u) {
        for_each_near(near, run, [&](int k) {
            const int *node = near.corner_node + 3 * near.list.triangles[k];
#pragma unroll
            for (int a = 0; a < 3; a++)
                u = add3(u, times6(blocks.load(block_of(near, run, k), a), density[node[a]]));
        });
    });
}

struct Assembly {
    int run_count, viscous_bodies;
    const BodyModel *bodies;
    NodeTrees trees;
    const int *target_owner;
    bool on_surface;
};

// What the quadrature makes of a constant density, and the weights of the velocity near the target.
struct Subtraction {
    Real6 computed;
    real nearness;
};

DEVICE void store_by_rule(const NearView &near, const Blocks &blocks, int run, Subtraction &sums)
{
    for_each_near(near, run, [&](int k) {
        real area;
        TriangleGlance glance = glance_of(near, run, near.list.triangles[k], area);
        Real6 corrections[3];
        stresslet_rule_blocks(&glance, corrections);
#pragma unroll
        for (int a = 0; a < 3; a++) {
            blocks.store(block_of(near, run, k), a, corrections[a]);
            sums.computed = add_scaled6(sums.computed, 1, corrections[a]);
            sums.nearness += corner_nearness(&glance, area, a);
        }
    });
}

DEVICE void store_closed_forms(const NearView &near, const Blocks &blocks, int run,
                               Subtraction &sums)
{
    for_each_close(near, run, [&](int k) {
        TriangleView view = view_of(near, run, near.list.triangles[k]);
        Real6 corrections[3];
        stresslet_correction(&view, corrections);
#pragma unroll
        for (int a = 0; a < 3; a++) {
            blocks.add(block_of(near, run, k), a, 1, corrections[a]);
            sums.computed = add_scaled6(sums.computed, 1, corrections[a]);
        }
    });
}

DEVICE void fold_in_defect(const NearView &near, const Blocks &blocks, int run, Real6 defect)
{
    for_each_near(near, run, [&](int k) {
        real area;
        TriangleGlance glance = glance_of(near, run, near.list.triangles[k], area);
#pragma unroll
        for (int a = 0; a < 3; a++)
            blocks.add(block_of(near, run, k), a, corner_nearness(&glance, area, a), defect);
    });
}

// A team for each run. The subtraction is folded into the matrices, so that GMRES does not see it.
HOT_KERNEL
near_assemble(const NearView near, const Assembly assembly, const Blocks blocks)
{
    int r = min(group_index<TEAM>(), assembly.run_count - 1);
    NearRun run = near.list.runs[r];
    bool works = r == group_index<TEAM>() && run.body < assembly.viscous_bodies;
    Subtraction sums = {};
    if (works) {
        sums.computed = body_point_sum<TEAM>(assembly.trees, assembly.bodies[run.body].nodes,
                                             near.viewpoints[r], near.core2);
        store_by_rule(near, blocks, r, sums);
    }
    __syncwarp(); // a close triangle may go to another lane
    if (works)
        store_closed_forms(near, blocks, r, sums);
    __syncwarp();
    sums = {team_sum6(sums.computed), lanes_sum<1, TEAM>(sums.nearness)};
    if (!works)
        return;
    bool own = is_own_run(&run, assembly.target_owner[near.owners[r].target]);
    Real6 defect =
        add_scaled6(diagonal6(exact_double_layer(own, assembly.on_surface)), -1, sums.computed);
    fold_in_defect(near, blocks, r, scale6(1 / (sums.nearness + REAL(NEARNESS_FLOOR)), defect));
}

} // namespace
