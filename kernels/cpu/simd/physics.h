/* The shared physics for SIMD vectors, with the logarithm and arctangent that it needs. */
#ifndef VCO_SIMD_PHYSICS_H
#define VCO_SIMD_PHYSICS_H

#include "kernels/common/vec3.h"
#include "kernels/cpu/simd/vector.h"

#if SIMD_BYTES == 8

/* The plain kernels use the C library, and so check the series below. */
REAL_FUNCTION real real_log(real x)
{
    return REAL(log(x[0]));
}

REAL_FUNCTION real real_atan2(real y, real x)
{
    return REAL(atan2(y[0], x[0]));
}

#else

/* x (1 + square/3 + square^2/5 + ...): atanh for square = x^2, atan for square = -x^2. */
REAL_FUNCTION real odd_series(real x, real square, int terms)
{
    real sum = REAL(1.0 / (2 * terms - 1));
    _Pragma("GCC unroll 20") for (int k = terms - 2; k >= 0; k--) sum =
        sum * square + REAL(1.0 / (2 * k + 1));
    return x * sum;
}

/* For positive x = 2^e m, with m between sqrt(1/2) and sqrt(2). */
REAL_FUNCTION real real_log(real x)
{
    enum { MANTISSA = SIMD_SINGLE ? 23 : 52 };
    real_bits excess = (real_bits)x - (real_bits)REAL(M_SQRT1_2);
    real_bits exponent = excess >> MANTISSA;
    real m = (real)((real_bits)x - (excess & -((scalar_bits)1 << MANTISSA)));
    real s = (m - REAL(1)) * real_reciprocal(m + REAL(1));
    return __builtin_convertvector(exponent, real) * REAL(M_LN2) +
           odd_series(s + s, s * s, SIMD_SINGLE ? 4 : 10);
}

/* Folds the angle into an eighth of a half turn on either side of 0 or of pi/4. */
REAL_FUNCTION real real_atan2(real y, real x)
{
    real ax = real_abs(x), ay = real_abs(y), small = real_min(ax, ay);
    real large = real_max(real_max(ax, ay), REAL(1e-30)), edge = REAL(M_SQRT2 - 1) * large;
    real t = real_if_less(edge, small, small - large, small) *
             real_reciprocal(real_if_less(edge, small, small + large, large));
    real angle = odd_series(t, -t * t, SIMD_SINGLE ? 8 : 19);
    angle = real_if_less(edge, small, angle + REAL(PI / 4), angle);
    angle = real_if_less(ax, ay, REAL(PI / 2) - angle, angle);
    angle = real_if_less(x, REAL(0), REAL(PI) - angle, angle);
    return real_if_less(y, REAL(0), -angle, angle);
}

#endif

#include "kernels/physics/real3.h"

#include "kernels/physics/green.h"

#include "kernels/physics/near_fade.h"

#include "kernels/physics/triangle_integrals.h"
#include "kernels/physics/triangle_rule.h"

REAL_FUNCTION Real3 zero3(void)
{
    return real3(REAL(0), REAL(0), REAL(0));
}

REAL_FUNCTION Real3 broadcast3(const scalar *v)
{
    return real3(REAL(v[0]), REAL(v[1]), REAL(v[2]));
}

REAL_FUNCTION Real3 broadcast_vec3(Vec3 v)
{
    return real3(REAL(v.x), REAL(v.y), REAL(v.z));
}

/* From three arrays that lie `stride` apart. */
REAL_FUNCTION Real3 load3(const scalar *x, size_t stride)
{
    return real3(load(x), load(x + stride), load(x + 2 * stride));
}

REAL_FUNCTION void store3(scalar *x, size_t stride, Real3 v)
{
    store(x, v.x);
    store(x + stride, v.y);
    store(x + 2 * stride, v.z);
}

REAL_FUNCTION void put_vec3(scalar *x, size_t stride, Vec3 v)
{
    x[0] = (scalar)v.x;
    x[stride] = (scalar)v.y;
    x[2 * stride] = (scalar)v.z;
}

REAL_FUNCTION Vec3 sum_of_lanes3(Real3 v)
{
    return vec3(sum_of_lanes(v.x), sum_of_lanes(v.y), sum_of_lanes(v.z));
}

/* The squared distance from a box that is centred on the origin. */
REAL_FUNCTION real box_distance2(Real3 x, Real3 half)
{
    Real3 gap =
        real3(real_max(real_abs(x.x) - half.x, REAL(0)), real_max(real_abs(x.y) - half.y, REAL(0)),
              real_max(real_abs(x.z) - half.z, REAL(0)));
    return dot3(gap, gap);
}

#endif
