// Bounds for the search of near triangles, on three levels: triangle, patch and body. Each covers
// all points that its triangles are near to. Lengths are in the quadrature's unit.
#pragma once

#include "kernels/cuda/real.cuh"
#include "kernels/physics/surfaces.h"

namespace
{

// A list may hold too much, but never too little.
constexpr real SAFETY = REAL(1.001);

struct FlatTriangle {
    Split corner;
    Real3 first_edge, second_edge;
    real area;
};

struct TriangleBound {
    Real3 centre; // from its patch's origin
    real fade2, contact2, radius;
};

struct PatchBound {
    Split origin;
    Real3 centre; // from the origin
    real radius;
};

struct BodyBound {
    Interval fractional[3];
    Range patches;
};

DEVICE FlatTriangle flat_triangle(const TriangleState &t, double per_unit)
{
    return {split(scale(per_unit, t.corner[0])),
            rounded(scale(per_unit, sub(t.corner[1], t.corner[0]))),
            rounded(scale(per_unit, sub(t.corner[2], t.corner[0]))),
            REAL(per_unit * per_unit * t.area)};
}

DEVICE TriangleBound bound_triangle(const FlatTriangle &t, Split origin, real repulsion_range)
{
    Real3 a = scale3(REAL(1.0 / 3), add3(t.first_edge, t.second_edge));
    Real3 b = sub3(a, t.first_edge), c = sub3(a, t.second_edge);
    real radius = sqrt(real_max(dot3(a, a), real_max(dot3(b, b), dot3(c, c))));
    real contact = repulsion_range > 0 ? SAFETY * (radius + repulsion_range) : 0;
    real fade2 =
        SAFETY * REAL(NEAR_OUTER * NEAR_OUTER) * mean_square_edge(t.first_edge, t.second_edge);
    return {add3(separation(t.corner, origin), a), fade2, contact * contact, SAFETY * radius};
}

// A lane for each triangle of a patch. Lanes that are left over repeat the last.
__global__ void bound_patches(const __grid_constant__ Surfaces s, double per_unit,
                              FlatTriangle *flat, TriangleBound *triangles, PatchBound *patches,
                              BodyBound *bodies)
{
    int p = min(group_index<PATCH>(), s.patch_count - 1);
    Range patch = s.patches[p];
    int i = min(patch.first + lane_index() % PATCH, patch.end - 1), body = s.triangle_body[i];
    Split origin = split(scale(per_unit, s.triangle[patch.first].corner[0]));
    FlatTriangle triangle = flat_triangle(s.triangle[i], per_unit);
    TriangleBound bound = bound_triangle(triangle, origin, REAL(s.repulsion.range * per_unit));
    Real3 centre = lanes_box<PATCH>(bound.centre).centre, off = sub3(bound.centre, centre);
    real radius = SAFETY * lanes_max<1, PATCH>(sqrt(dot3(off, off)) +
                                               sqrt(real_max(bound.fade2, bound.contact2)));
    if (p != group_index<PATCH>() || lane_index() % PATCH >= range_count(patch))
        return;
    flat[i] = triangle;
    triangles[i] = bound;
    if (i == patch.first)
        patches[p] = {origin, centre, radius};
    if (i == s.bodies[body].triangles.first)
        bodies[body].patches.first = p;
    if (i == s.bodies[body].triangles.end - 1)
        bodies[body].patches.end = p + 1;
}

// A warp for each body.
__global__ void bound_bodies(const __grid_constant__ Frame frame, const PatchBound *patches,
                             int body_count, BodyBound *bodies)
{
    int body = group_index<WARP>();
    if (body >= body_count)
        return;
    Range own = bodies[body].patches;
    for (int axis = 0; axis < 3; axis++) {
        Interval all = {INFINITY, -INFINITY};
        for (int p = own.first + lane_index(); p < own.end; p += WARP) {
            Interval one =
                span(frame, axis, patches[p].origin, {patches[p].centre, {}}, patches[p].radius);
            all = {real_min(all.low, one.low), real_max(all.high, one.high)};
        }
        all = {lanes_min<1, WARP>(all.low), lanes_max<1, WARP>(all.high)};
        if (lane_index() == 0)
            bodies[body].fractional[axis] = all;
    }
}

} // namespace
