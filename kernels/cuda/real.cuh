// The physics headers in one precision, and what kernels of that precision share. A source file
// defines `real` before it includes this, and all that follows is local to that file.
#pragma once

#include "kernels/common/range.h"
#include "kernels/cuda/device.cuh"
#include "kernels/sum_plan.h"

namespace
{

using scalar = real;
constexpr bool SINGLE = sizeof(real) == sizeof(float);

// Up to 128 registers in single precision, and all in double. Left to itself, ptxas would rather
// spill than lose a little occupancy.
#define HOT_KERNEL __global__ void __launch_bounds__(BLOCK, SINGLE ? 4 : 2)

#define REAL(c) static_cast<real>(c)
#define REAL_FUNCTION DEVICE
#define UNROLL _Pragma("unroll")

REAL_FUNCTION real real_if_less(real a, real b, real x, real y)
{
    return a < b ? x : y;
}

REAL_FUNCTION real real_max(real a, real b)
{
    return max(a, b);
}

REAL_FUNCTION real real_min(real a, real b)
{
    return min(a, b);
}

REAL_FUNCTION real real_rsqrt(real x)
{
    if constexpr (SINGLE)
        return rsqrtf(x);
    else
        return rsqrt(x);
}

REAL_FUNCTION real real_reciprocal(real x)
{
    return 1 / x;
}

REAL_FUNCTION real real_log(real x)
{
    return log(x);
}

// Adding zero turns -0 into +0, for which the angle at the origin is 0 and not pi.
REAL_FUNCTION real real_atan2(real y, real x)
{
    return atan2(y, x + 0);
}

#include "kernels/physics/real3.h"

#include "kernels/physics/green.h"
#include "kernels/physics/near_fade.h"

#include "kernels/physics/triangle_integrals.h"
#include "kernels/physics/triangle_rule.h"

#define HOST_DEVICE static __host__ __device__ __forceinline__

HOST_DEVICE Real3 rounded(Vec3 v)
{
    return {REAL(v.x), REAL(v.y), REAL(v.z)};
}

REAL_FUNCTION Vec3 widened(Real3 v)
{
    return vec3(v.x, v.y, v.z);
}

// A position as the sum of two parts. The coarse one is a multiple of 1/256, so that sums and
// differences of coarse parts are exact. Distances between points then keep all their digits,
// however far from the origin, with no double arithmetic.
struct alignas(2 * sizeof(real)) Split {
    Real3 coarse, fine;
};

HOST_DEVICE Split split(Vec3 x)
{
    Real3 coarse =
        rounded(scale(1.0 / 256, vec3(rint(256 * x.x), rint(256 * x.y), rint(256 * x.z))));
    return {coarse, rounded(sub(x, vec3(coarse.x, coarse.y, coarse.z)))};
}

// a - b
REAL_FUNCTION Real3 separation(Split a, Split b)
{
    return add3(sub3(a.coarse, b.coarse), sub3(a.fine, b.fine));
}

template <int FIRST, int END> DEVICE Real3 lanes_sum3(Real3 v)
{
    return {lanes_sum<FIRST, END>(v.x), lanes_sum<FIRST, END>(v.y), lanes_sum<FIRST, END>(v.z)};
}

// A box along the coordinate axes.
struct Box {
    Real3 centre, half;
};

// Of the points of each group of SIZE lanes.
template <int SIZE> DEVICE Box lanes_box(Real3 x)
{
    Real3 low = {lanes_min<1, SIZE>(x.x), lanes_min<1, SIZE>(x.y), lanes_min<1, SIZE>(x.z)};
    Real3 high = {lanes_max<1, SIZE>(x.x), lanes_max<1, SIZE>(x.y), lanes_max<1, SIZE>(x.z)};
    return {scale3(REAL(0.5), add3(high, low)), scale3(REAL(0.5), sub3(high, low))};
}

REAL_FUNCTION Real3 magnitudes(Real3 v)
{
    return {fabs(v.x), fabs(v.y), fabs(v.z)};
}

REAL_FUNCTION real distance2_to_box(const Box &box, Real3 x)
{
    Real3 d = sub3(magnitudes(sub3(x, box.centre)), box.half);
    d = {real_max(d.x, 0), real_max(d.y, 0), real_max(d.z, 0)};
    return dot3(d, d);
}

// Gives fractional coordinates, of positions in some unit. Unbounded fluid has a unit cube.
struct Frame {
    Real3 dual[3];
    real dual_length[3];
};

Frame frame_of(const Cell &cell, double unit)
{
    Frame frame;
    for (int axis = 0; axis < 3; axis++) {
        Vec3 dual =
            cell.periodic ? scale(unit, cell.dual[axis]) : vec3(axis == 0, axis == 1, axis == 2);
        frame.dual[axis] = rounded(dual);
        frame.dual_length[axis] = REAL(length(dual));
    }
    return frame;
}

struct Interval {
    real low, high;
};

// The fractional coordinates of all that is within `reach` of a box at `origin`, rounded outwards.
REAL_FUNCTION Interval span(const Frame &frame, int axis, Split origin, const Box &box, real reach)
{
    Real3 centre = add3(origin.coarse, add3(origin.fine, box.centre));
    Real3 half = add_scaled3(box.half, REAL(1e-6), magnitudes(centre));
    real middle = dot3(frame.dual[axis], centre);
    real width = dot3(magnitudes(frame.dual[axis]), half) + reach * frame.dual_length[axis];
    return {middle - width, middle + width};
}

__global__ void add_widened(const Real3 *values, Range which, Vec3 *out)
{
    int i = which.first + thread_index();
    if (i < which.end)
        out[i] = add(out[i], widened(values[i]));
}

real core_squared(double core, double unit)
{
    return REAL(core / unit * (core / unit));
}

} // namespace
