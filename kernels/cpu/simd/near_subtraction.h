/* One body's free-space point sum of the stresslet, which the double layer subtracts. */
#ifndef VCO_SIMD_NEAR_SUBTRACTION_H
#define VCO_SIMD_NEAR_SUBTRACTION_H

#include "kernels/cpu/simd/near_queue.h"

#include "kernels/physics/node_tree.h"

enum { PROXY_STRIDE = (PROXIES + LANES - 1) / LANES * LANES, PROXY_SCALARS = 6 * PROXY_STRIDE };

/* Positions here are from the body's first node, in the quadrature's unit. */
typedef struct {
    scalar centre[3], reach2;
} ClusterBound;

/* The viscous nodes as six arrays: position and area vector. Each body starts at its first node
 * plus LANES for each body before it, and zeros follow it. */
static size_t packed_node_stride(const Surfaces *s)
{
    return (size_t)s->bodies[s->viscous_bodies - 1].nodes.end + (size_t)s->viscous_bodies * LANES;
}

static scalar *packed_body(const Near *near, const Surfaces *s, int body)
{
    return (scalar *)near->packed_nodes.data + s->bodies[body].nodes.first + (size_t)body * LANES;
}

static bool pack_nodes(Near *near, const Surfaces *s)
{
    size_t stride = packed_node_stride(s);
    if (!buffer_reserve(near->cpu, &near->packed_nodes, 6 * stride * sizeof(scalar)))
        return false;
    double shrink = 1 / near->unit;
#pragma omp parallel for num_threads(near->cpu->threads)
    for (int b = 0; b < s->viscous_bodies; b++) {
        Range nodes = s->bodies[b].nodes;
        scalar *to = packed_body(near, s, b);
        for (int i = nodes.first; i < nodes.end; i++, to++) {
            put_vec3(to, stride, scale(shrink, sub(s->position[i], s->position[nodes.first])));
            put_vec3(to + 3 * stride, stride, scale(shrink * shrink, s->area_vector[i]));
        }
        store3(to, stride, zero3());
        store3(to + 3 * stride, stride, zero3());
    }
    return true;
}

REAL_FUNCTION Vec3 get_vec3(const scalar *x, size_t stride)
{
    return vec3(x[0], x[stride], x[2 * stride]);
}

static ClusterBox cluster_box(const scalar *nodes, size_t stride, int count)
{
    Vec3 origin = get_vec3(nodes, stride);
    ClusterSums sums = {0};
    for (const scalar *x = nodes; x < nodes + count; x++)
        sums = add_to_cluster(sums, sub(get_vec3(x, stride), origin),
                              get_vec3(x + 3 * stride, stride));
    ClusterBox box;
    orient_box(&box, sums, count);
    Box bounds = box_empty();
    for (const scalar *x = nodes; x < nodes + count; x++) {
        Vec3 along = rows_times(box.axis, sub(get_vec3(x, stride), origin));
        bounds = box_union(bounds, (Box){along, along});
    }
    size_box(&box, origin, bounds.low, bounds.high);
    return box;
}

/* The zeros that follow a body lie outside the box, and must not get infinite weights. */
REAL_FUNCTION void weights_along(const ClusterBox *box, int axis, Real3 offset,
                                 const scalar *points, int count, real *weights)
{
    real x = dot3(broadcast_vec3(box_dual(box, axis)), offset);
    x = real_max(real_min(x, REAL(2)), REAL(-2));
    UNROLL
    for (int k = 0; k < count; k++)
        weights[k] = lagrange_weight(x, points, count, k);
}

static void find_proxies(const ClusterBox *box, const scalar *nodes, size_t stride, int count,
                         scalar *proxies)
{
    const ProxyGrid grid = proxy_grid();
    Real3 shares[PROXIES] = {0};
    for (int j = 0; j < count; j += LANES) {
        Real3 offset = sub3(load3(nodes + j, stride), broadcast_vec3(box->centre));
        Real3 area_vector = load3(nodes + 3 * stride + j, stride), *share = shares;
        real first[BOX_LONG], second[BOX_WIDE], third[BOX_THIN];
        weights_along(box, 0, offset, grid.along, BOX_LONG, first);
        weights_along(box, 1, offset, grid.across, BOX_WIDE, second);
        weights_along(box, 2, offset, grid.through, BOX_THIN, third);
        for (int a = 0; a < BOX_LONG; a++)
            for (int b = 0; b < BOX_WIDE; b++)
                for (int c = 0; c < BOX_THIN; c++, share++)
                    *share = add_scaled3(*share, first[a] * second[b] * third[c], area_vector);
    }
    memset(proxies, 0, PROXY_SCALARS * sizeof *proxies);
    for (int p = 0; p < PROXIES; p++) {
        put_vec3(proxies + p, PROXY_STRIDE, proxy_position(box, &grid, p));
        put_vec3(proxies + 3 * (size_t)PROXY_STRIDE + p, PROXY_STRIDE, sum_of_lanes3(shares[p]));
    }
}

static void fit_cluster(const Near *near, const Surfaces *s, int body, int cluster)
{
    Range all = s->bodies[body].nodes, own = nodes_of_cluster(all, cluster);
    size_t stride = packed_node_stride(s), place = (size_t)first_cluster(all) + (size_t)cluster;
    const scalar *nodes = packed_body(near, s, body) + (own.first - all.first);
    ClusterBox box = cluster_box(nodes, stride, range_count(own));
    ClusterBound *bound = (ClusterBound *)near->cluster_bounds.data + place;
    put_vec3(bound->centre, 1, box.centre);
    bound->reach2 = (scalar)pow(cluster_reach(&box), 2);
    find_proxies(&box, nodes, stride, range_count(own),
                 (scalar *)near->proxies.data + place * PROXY_SCALARS);
}

static bool prepare_subtraction(Near *near, const Surfaces *s)
{
    size_t places = 0;
    for (int b = 0; b < s->viscous_bodies; b++)
        if (cluster_count(s->bodies[b].nodes) > 0)
            places = (size_t)first_cluster(s->bodies[b].nodes) +
                     (size_t)cluster_count(s->bodies[b].nodes);
    if (!pack_nodes(near, s))
        return false;
    if (places == 0)
        return true;
    if (!buffer_reserve(near->cpu, &near->cluster_bounds, places * sizeof(ClusterBound)) ||
        !buffer_reserve(near->cpu, &near->proxies, places * PROXY_SCALARS * sizeof(scalar)))
        return false;
#pragma omp parallel num_threads(near->cpu->threads)
    for (int b = 0; b < s->viscous_bodies; b++) {
#pragma omp for schedule(dynamic) nowait
        for (int c = 0; c < cluster_count(s->bodies[b].nodes); c++)
            fit_cluster(near, s, b, c);
    }
    return true;
}

REAL_FUNCTION Real6 add_points(Real6 sum, const scalar *points, size_t stride, int count,
                               Real3 target, real core2)
{
    for (int j = 0; j < count; j += LANES)
        sum = add_stresslet_matrix(sum, sub3(load3(points + j, stride), target),
                                   load3(points + 3 * stride + j, stride), core2);
    return sum;
}

REAL_FUNCTION bool is_beyond(const ClusterBound *bound, Vec3 target)
{
    Vec3 offset = sub(target, get_vec3(bound->centre, 1));
    return dot(offset, offset) > bound->reach2;
}

/* The sum of T m, to be added over the lanes. The target is in the quadrature's unit. */
static Real6 body_point_sum(const Near *near, const Surfaces *s, int body, Vec3 target)
{
    Range all = s->bodies[body].nodes;
    size_t stride = packed_node_stride(s);
    const scalar *nodes = packed_body(near, s, body);
    target = add_scaled(target, -1 / near->unit, s->position[all.first]);
    Real3 from = broadcast_vec3(target);
    real core2 = REAL(near_core2(near, s));
    Real6 sum = diagonal6(REAL(0));
    if (cluster_count(all) == 0)
        return add_points(sum, nodes, stride, range_count(all), from, core2);

    const ClusterBound *bounds = near->cluster_bounds.data;
    const scalar *proxies = near->proxies.data;
    for (int leaf = 0; leaf < leaf_count(all);) {
        int leaves = most_leaves_from(all, leaf);
        while (leaves > 0 && !is_beyond(&bounds[cluster_place(all, leaf, leaves)], target))
            leaves /= 2;
        if (leaves > 0) {
            sum =
                add_points(sum, proxies + (size_t)cluster_place(all, leaf, leaves) * PROXY_SCALARS,
                           PROXY_STRIDE, PROXIES, from, core2);
            leaf += leaves;
        } else {
            Range own = nodes_of_leaves(all, leaf++, 1);
            sum = add_points(sum, nodes + (own.first - all.first), stride, range_count(own), from,
                             core2);
        }
    }
    return sum;
}

#endif
