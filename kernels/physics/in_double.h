/* The Green's functions and the local correction for plain doubles, on the host. */
#ifndef VCO_PHYSICS_IN_DOUBLE_H
#define VCO_PHYSICS_IN_DOUBLE_H

#include "kernels/common/vec3.h"

typedef double real, scalar;
#define REAL(c) ((double)(c))
#define REAL_FUNCTION static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 3")
#define real_if_less(a, b, x, y) ((a) < (b) ? (x) : (y))
#define real_max greater
#define real_min lesser
#define real_rsqrt(x) (1 / sqrt(x))
#define real_reciprocal(x) (1 / (x))
#define real_log log
#define real_atan2 atan2

#include "kernels/physics/real3.h"

#include "kernels/physics/green.h"

#include "kernels/physics/near_fade.h"

#include "kernels/physics/triangle_integrals.h"
#include "kernels/physics/triangle_rule.h"

REAL_FUNCTION Real3 as_real3(Vec3 v)
{
    return real3(v.x, v.y, v.z);
}

#endif
